#include "emu/core/clock/work.h"

#include <assert.h>

#include "emu/core/film/durations.h"

void work_renew(struct work *work)
{
    work->free = FREE_WORK;
    work->has_started_child = false;
}

void work_begin_start(struct work *work)
{
    work->free_start = FREE_START;
}

void work_end_start(struct work *work)
{
    if (work->free_start > 0)
        work_renew(work);
    work->free_start = 0;
}

/* Returns the part of `amount` that the allowance does not cover. */
static int64_t spend(int64_t *allowance, int64_t amount)
{
    const int64_t spent = earlier(*allowance, amount);
    *allowance -= spent;
    return amount - spent;
}

int64_t work_count(struct work *work, struct tree_look look, int64_t room)
{
    assert(look.work >= 0 && room >= 0);
    /* Once in a wake-up, so that a host that starts programs without end still moves the clock. */
    if (look.has_new_process && !work->has_started_child) {
        work->free += FREE_CHILD_START;
        work->has_started_child = true;
    }
    work->owed += spend(&work->free, spend(&work->free_start, look.work));

    /* Work is left owing when a timer comes due on the way. The thread that it wakes must have its
     * turn before the clock goes on, so an old debt is paid no faster than new work is done. */
    const int64_t payable = look.is_asleep ? work->owed : earlier(work->owed, 2 * look.work);
    const int64_t paid = earlier(payable, room);
    work->owed -= paid;
    return paid;
}
