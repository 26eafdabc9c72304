/* A process's one alarm, which alarm, ualarm and setitimer share. It is a slot of the clock page,
 * so it outlives exec and is not inherited by a fork, as the kernel's is. orbemu sends the SIGALRM.
 */
#include "emu/in_host/preload/time/clock.h"

#include <unistd.h>

static struct shared_timer *find_alarm(void)
{
    struct clock_page *page = clock_page();
    const pid_t self = getpid();
    for (int i = 0; i < page->timers_used; i++) {
        struct shared_timer *timer = &page->timers[i];
        if (timer_state_of(timer->tag) >= TIMER_SET && timer->process == self && !timer->thread)
            return timer;
    }
    return NULL;
}

struct timer_setting alarm_swap(const struct timer_setting *setting)
{
    struct shared_timer *timer = find_alarm();
    const bool is_set = timer && (timer->interval || timer_state_of(timer->tag) == TIMER_SET);
    const struct timer_setting before =
        is_set ? (struct timer_setting){timer->deadline, timer->interval, false} : timer_off;
    if (timer && setting)
        timer_give_back(timer);
    if (setting && setting->deadline != NEVER)
        timer_take(setting->deadline, setting->interval, 0, WAIT_FOR_DURATION);
    return before;
}

/* Returns the time that was left, in that unit. An alarm that is set never has none left. */
static unsigned set_alarm(int64_t duration, int64_t interval, int64_t unit)
{
    const struct timer_setting before = alarm_swap(
        &(struct timer_setting){duration ? deadline_after(duration) : NEVER, interval, false});
    return before.deadline == NEVER
               ? 0
               : (unsigned)later((time_until(before.deadline) + unit / 2) / unit, 1);
}

WRAP(unsigned, alarm, (unsigned seconds))
{
    return clock_page() ? set_alarm(seconds * SECOND, 0, SECOND) : CALL_NEXT(alarm, 0U, seconds);
}

WRAP(unsigned, ualarm, (unsigned first, unsigned interval))
{
    return clock_page() ? set_alarm(first * MICROSECOND, interval * MICROSECOND, MICROSECOND)
                        : CALL_NEXT(ualarm, 0U, first, interval);
}
