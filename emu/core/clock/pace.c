#include "emu/core/clock/pace.h"

#include <assert.h>
#include <sched.h>

#include "emu/core/clock/timers.h"
#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"

#define USUAL_WAKE_UP (200 * MICROSECOND)
#define MOST_MADE_UP (2 * MILLISECOND)
#define LOSS_WORTH_TELLING (3 * SECOND)

bool pace_keeps_time(const struct scheduler *scheduler)
{
    return scheduler->module->clock == ON_SCENARIOS_CLOCK;
}

/* The page's `elapsed` and the scenario's time differ by the jumps that each leaves out. */
static int64_t page_lead(const struct scheduler *scheduler)
{
    return module_jumped_time(scheduler->module) - scheduler->time.left_out;
}

int64_t pace_next_due(struct scheduler *scheduler)
{
    const int64_t timer = scheduler->time.page ? timers_next_deadline(scheduler->time.page) : NEVER;
    return earlier(earlier(scheduler->step_due, scheduler->other_due),
                   timer == NEVER ? NEVER : timer - page_lead(scheduler));
}

void pace_move_clock(struct scheduler *scheduler, int64_t time)
{
    struct module *module = scheduler->module;
    const int64_t before = module->device.now;
    const int64_t wanted = module_device_time(module, time);
    module_run_to_device_time(module, host_time_follow(&scheduler->time, wanted));
    assert(module->device.now >= before);
    if (module->device.now > before)
        scheduler->machine_moved_at = machine_now();
}

void pace_allow_readings(struct scheduler *scheduler)
{
    struct clock_page *page = scheduler->time.page;
    if (page)
        page->reading_limit = page->elapsed + READING_ALLOWANCE;
}

void pace_let_page_follow_machine(struct scheduler *scheduler, int64_t until)
{
    struct clock_page *page = scheduler->time.page;
    if (page && until)
        page->machine_offset =
            scheduler->module->device.now - scheduler->time.left_out - machine_now().since_boot;
    if (page)
        page->follows_until = until == NEVER || until == 0 ? until : until + page_lead(scheduler);
}

/* How far the scenario's time has fallen behind the machine's since the last idle time began. */
static int64_t lag_since_idling(const struct scheduler *scheduler, int64_t now)
{
    if (is_at_once(scheduler->machine_idle_start))
        return 0;
    return later(machine_time_since(scheduler->machine_idle_start) - (now - scheduler->idle_start),
                 0);
}

/* The cost of a wake-up comes out of the sleep that follows it. More is not made up for, since the
 * world outside would then get less time than the programs' time-outs allow it. */
static struct machine_time idle_until(struct scheduler *scheduler, int64_t due)
{
    const int64_t now = film_now(&scheduler->module->film);
    const int64_t lag = lag_since_idling(scheduler, now);
    const int64_t made_up = earlier(lag, MOST_MADE_UP);
    scheduler->time_lost += lag - made_up;
    scheduler->is_idling = true;
    scheduler->idle_start = now;
    scheduler->machine_idle_start = machine_time_in(-made_up);
    pace_let_page_follow_machine(scheduler, due);
    return machine_time_plus(scheduler->machine_idle_start, earlier(due - now, PAUSE_AT_REST));
}

/* A thread that we have woken is usually asleep again sooner than we could sleep and wake, so we
 * only give way to it. On a crowded machine that would hand a whole turn to a stranger. */
static bool give_way(struct scheduler *scheduler)
{
    const struct machine_time start = machine_now();
    if (machine_time_since(scheduler->machine_woke_at) > USUAL_WAKE_UP ||
        !has_come(scheduler->machine_crowded_until))
        return false;
    sched_yield();
    const int64_t lost = machine_time_since(start);
    if (lost > LONGEST_PAUSE)
        scheduler->machine_crowded_until = machine_time_in(20 * lost);
    return true;
}

static struct machine_time follow_machine(struct scheduler *scheduler, int64_t due)
{
    const struct machine_time deadline = module_machine_time(scheduler->module, due);
    if (!module_has_programs(scheduler->module))
        return deadline;
    pace_let_page_follow_machine(scheduler, NEVER);
    return sooner(sooner(deadline, scheduler->machine_look_at),
                  scheduler->time.page ? machine_time_in(PAUSE_ON_MACHINES_CLOCK) : NO_DEADLINE);
}

struct machine_time scheduler_pass_time(struct scheduler *scheduler, int64_t step_due,
                                        int64_t other_due)
{
    scheduler->step_due = step_due;
    scheduler->other_due = other_due;
    const int64_t due = module_has_programs(scheduler->module) ? pace_next_due(scheduler)
                                                               : earlier(step_due, other_due);
    if (!pace_keeps_time(scheduler))
        return follow_machine(scheduler, due);
    if (scheduler->module_activity != module_activity(scheduler->module))
        scheduler_disturb(scheduler);
    if (scheduler->is_held || scheduler->is_fast || scheduler->idle_client)
        scheduler->machine_idle_start = AT_ONCE;
    if (scheduler->activity == PROGRAMS_BUSY && give_way(scheduler))
        return AT_ONCE;
    if (scheduler->activity != PROGRAMS_AT_REST)
        return scheduler->machine_look_at;
    if (due <= film_now(&scheduler->module->film))
        return AT_ONCE;
    if (scheduler->is_held)
        return NO_DEADLINE;
    if (scheduler->idle_client && process_is_busy(scheduler->idle_client))
        return machine_time_in(LONGEST_PAUSE);
    /* With nothing due at all, only the world outside can bring news. */
    if (!scheduler->is_fast || scheduler->idle_client || due >= END_OF_TIME / 2)
        return idle_until(scheduler, due);
    pace_move_clock(scheduler, due);
    scheduler->has_just_jumped = true;
    return AT_ONCE;
}

void scheduler_end_sleep(struct scheduler *scheduler)
{
    if (!scheduler->is_idling)
        return;
    scheduler->is_idling = false;
    pace_let_page_follow_machine(scheduler, 0);
    pace_move_clock(scheduler, earlier(scheduler->idle_start +
                                           machine_time_since(scheduler->machine_idle_start),
                                       pace_next_due(scheduler)));
}

bool scheduler_falls_behind(const struct scheduler *scheduler)
{
    return scheduler->time_lost >=
           later(LOSS_WORTH_TELLING, film_now(&scheduler->module->film) / 2);
}
