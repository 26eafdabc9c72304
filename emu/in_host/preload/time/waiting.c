/* How a thread waits on the scenario's clock, and how orbemu's signal reaches it unseen. */
#include "emu/in_host/preload/time/clock.h"

#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

static THREAD_LOCAL struct {
    struct shared_timer *timer; /* NULL outside a wait */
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

struct shared_timer *timer_take(int64_t deadline, int64_t interval, pid_t thread)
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
        timer->tag = ++page->timers_made * TIMER_STATES + TIMER_SET;
        return timer;
    }
}

bool timer_give_back(struct shared_timer *timer)
{
    for (;; sched_yield()) {
        const uint64_t tag = timer->tag;
        if (timer_state_of(tag) != TIMER_FIRING && timer_change(timer, tag, TIMER_FREE))
            return timer_state_of(tag) == TIMER_FIRED;
    }
}

/* The signal */

static struct sigaction hosts_action; /* what the host wants done with a signal of that number */

static void take_wake_signal(int number, siginfo_t *info, void *context)
{
    if (info->si_code == SI_TKILL && info->si_pid == clock_page()->orbemu)
        this_thread.wide_limit.seconds = this_thread.narrow_limit[0] = 0;
    else if (hosts_action.sa_handler == SIG_DFL || hosts_action.sa_handler == SIG_IGN)
        return;
    else if (hosts_action.sa_flags & SA_SIGINFO)
        hosts_action.sa_sigaction(number, info, context);
    else
        hosts_action.sa_handler(number);
}

/* ThreadSanitizer's sigaction would put our handler off until the wait was over. glibc has a second
 * name for the real one. */
extern int __sigaction(int, const struct sigaction *, struct sigaction *) __attribute__((weak));

/* This is done before each wait, since a host may reset all its signals at any time. The handler
 * has no SA_RESTART, so that it ends a read too. */
static void install_handler(void)
{
    __typeof__(&sigaction) set_action = __sigaction ? __sigaction : sigaction;
    struct sigaction action;
    if (set_action(WAKE_SIGNAL, NULL, &action) != 0 || action.sa_sigaction == take_wake_signal)
        return;
    hosts_action = action;
    action = (struct sigaction){.sa_sigaction = take_wake_signal, .sa_flags = SA_SIGINFO};
    set_action(WAKE_SIGNAL, &action, NULL);
}

/* Returns whether it was blocked before. Any signal that is on its way arrives during this call. */
static bool block_wake_signal(bool blocked)
{
    const uint64_t signal_bit = UINT64_C(1) << (WAKE_SIGNAL - 1);
    uint64_t before = 0;
    kernel_call(SYS_rt_sigprocmask, blocked ? SIG_BLOCK : SIG_UNBLOCK, (long)&signal_bit,
                (long)&before, sizeof before);
    return before & signal_bit;
}

const sigset_t *without_wake_signal(const sigset_t *mask, sigset_t *copy)
{
    if (!mask)
        return NULL;
    *copy = *mask;
    sigdelset(copy, WAKE_SIGNAL);
    return copy;
}

/* A descriptor for all signals would otherwise take ours for one of the host's. */
WRAP(int, signalfd, (int fd, const sigset_t *mask, int flags))
{
    sigset_t copy;
    return CALL_NEXT(signalfd, -1, fd, clock_page() ? without_wake_signal(mask, &copy) : mask,
                     flags);
}

/* Waits */

static void note_deadline(int64_t deadline)
{
    this_thread.wide_limit.seconds = END_OF_TIME / SECOND;
    this_thread.narrow_limit[0] = INT32_MAX;
    this_thread.timer = timer_take(deadline, 0, (pid_t)kernel_call(SYS_gettid, 0, 0, 0, 0));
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

void wait_begin(struct timed_wait *wait, int64_t deadline)
{
    *wait = (struct timed_wait){
        .error = errno, .outer_deadline = this_thread.timer ? this_thread.timer->deadline : NEVER};
    withdraw_deadline();
    install_handler();
    wait->was_blocked = block_wake_signal(false);
    note_deadline(deadline);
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
    if (wait->outer_deadline != NEVER)
        note_deadline(wait->outer_deadline);
    errno = timed_out ? wait->error : error;
    return timed_out;
}

/* pause is a point at which a thread can be cancelled, as the sleeps are. */
bool sleep_until(int64_t deadline)
{
    struct timed_wait wait;
    if (time_until(deadline) == 0)
        return true;
    wait_begin(&wait, deadline);
    pause();
    const bool has_slept = wait_end(&wait, true);
    errno = wait.error;
    return has_slept;
}

/* A handler that jumps out of a wait must not leave its deadline behind, to interrupt a later call.
 */
#define LONG_JUMP(name)                                                                            \
    WRAP(void, name, (void *saved_context, int value))                                             \
    {                                                                                              \
        withdraw_deadline();                                                                       \
        NEXT(name)(saved_context, value);                                                          \
    }

LONG_JUMP(longjmp)
LONG_JUMP(_longjmp)
LONG_JUMP(siglongjmp)
LONG_JUMP(__longjmp_chk)
