/* How a thread waits on the scenario's clock. */
#include "emu/in_host/preload/time/clock.h"

#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

static THREAD_LOCAL struct {
    struct shared_timer *timer; /* NULL outside a wait */
    const struct timed_wait *wait;
    volatile int32_t signals_taken;
    struct wide_timespec wide_limit;
    int32_t narrow_limit[2];
} this_thread;

/* The page's slots */

static void count_as_used(struct clock_page *page, int index)
{
    int used = page->timers_used;
    while (used <= index && !atomic_compare_exchange_weak(&page->timers_used, &used, index + 1))
        continue;
}

struct shared_timer *timer_take(int64_t deadline, int64_t interval, pid_t thread,
                                enum wait_kind kind)
{
    struct clock_page *page = clock_page();
    for (int i = 0;; i = (i + 1) % MOST_TIMERS) {
        struct shared_timer *timer = &page->timers[i];
        const uint64_t tag = timer->tag;
        if (timer_state_of(tag) != TIMER_FREE || !timer_change(timer, tag, TIMER_FILLING))
            continue;
        count_as_used(page, i);
        timer->deadline = deadline;
        timer->interval = interval;
        timer->process = getpid();
        timer->thread = thread;
        timer->signals_sent = 0;
        timer->kind = (int32_t)kind;
        timer->tag = ++page->timers_made * TIMER_STATES + TIMER_SET;
        return timer;
    }
}

bool timer_give_back(struct shared_timer *timer)
{
    for (;; sched_yield()) {
        const uint64_t tag = timer->tag;
        const bool is_on_its_way =
            timer_state_of(tag) == TIMER_FIRING &&
            (!timer->thread || this_thread.signals_taken != timer->signals_sent);
        if (!is_on_its_way && timer_change(timer, tag, TIMER_FREE))
            return timer_state_of(tag) >= TIMER_FIRING;
    }
}

/* Waits */

void wait_note_wake(void)
{
    this_thread.wide_limit.seconds = this_thread.narrow_limit[0] = 0;
    this_thread.signals_taken++;
}

static void note_deadline(int64_t deadline, enum wait_kind kind)
{
    this_thread.wide_limit.seconds = END_OF_TIME / SECOND;
    this_thread.narrow_limit[0] = INT32_MAX;
    this_thread.signals_taken = 0;
    this_thread.timer = timer_take(deadline, 0, (pid_t)kernel_call(SYS_gettid, 0, 0, 0, 0), kind);
}

/* Returns whether it had come. */
static bool withdraw_deadline(void)
{
    struct shared_timer *timer = this_thread.timer;
    this_thread.timer = NULL;
    /* After a fork in a signal's handler, the slot is the parent's. */
    const bool has_fired = timer && timer->process == getpid() && timer_give_back(timer);
    if (has_fired)
        block_wake_signal(false);
    return has_fired;
}

void wait_begin(struct timed_wait *wait, int64_t deadline, enum wait_kind kind)
{
    const struct shared_timer *outer = this_thread.timer;
    *wait = (struct timed_wait){.error = errno,
                                .outer = this_thread.wait,
                                .outer_deadline = outer ? outer->deadline : NEVER,
                                .outer_kind = outer ? (enum wait_kind)outer->kind : kind};
    withdraw_deadline();
    install_wake_handler();
    wait->was_blocked = block_wake_signal(false);
    this_thread.wait = wait;
    note_deadline(deadline, kind);
    errno = wait->error;
}

const void *wait_limit(size_t time_size)
{
    return time_size == sizeof(int64_t) ? (void *)&this_thread.wide_limit
                                        : this_thread.narrow_limit;
}

bool wait_end(struct timed_wait *wait, bool has_failed)
{
    const int error = errno;
    const bool timed_out = withdraw_deadline() && has_failed && error == EINTR;
    if (wait->was_blocked)
        block_wake_signal(true);
    this_thread.wait = wait->outer;
    if (wait->outer_deadline != NEVER)
        note_deadline(wait->outer_deadline, wait->outer_kind);
    errno = timed_out ? wait->error : error;
    return timed_out;
}

/* A thread can be cancelled in any sleep, and pause is such a point too. */
bool sleep_until(int64_t deadline, enum wait_kind kind)
{
    struct timed_wait wait;
    pthread_testcancel();
    if (time_until(deadline) == 0)
        return true;
    wait_begin(&wait, deadline, kind);
    pause();
    const bool has_slept = wait_end(&wait, true);
    errno = wait.error;
    return has_slept;
}

/* A handler that jumps out of a wait must not leave its deadline behind, to interrupt a later call.
 * A context that is saved on the stack between the wait and us is the handler's own, and a jump to
 * that one stays within the wait. Beyond DEEPEST_HANDLER, the handler has a stack of its own. */
static void before_jump(const void *saved_context)
{
    enum { DEEPEST_HANDLER = 256 * 1024 };
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    const uintptr_t depth = (uintptr_t)this_thread.wait - here;
    if (depth > DEEPEST_HANDLER || (uintptr_t)saved_context - here > depth)
        withdraw_deadline();
}

#define LONG_JUMP(name)                                                                            \
    WRAP(void, name, (void *saved_context, int value))                                             \
    {                                                                                              \
        before_jump(saved_context);                                                                \
        NEXT(name)(saved_context, value);                                                          \
    }

LONG_JUMP(longjmp)
LONG_JUMP(_longjmp)
LONG_JUMP(siglongjmp)
LONG_JUMP(__longjmp_chk)
