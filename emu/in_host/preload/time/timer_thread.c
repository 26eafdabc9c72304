/* POSIX timers and timer descriptors. Only their own process can make them fire, so a host that has
 * one gets a thread of ours. That sleeps on the scenario's clock until the next is due, and then
 * has the kernel's timer fire at once. The signal, the callback or the count is thus the real
 * thing. */
#include "emu/in_host/preload/time/clock.h"

#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/in_host/preload/time/catching_up.h"

enum { MOST_KEPT = 256 }; /* any more stay on the machine's clock */
enum kind { UNUSED, POSIX_TIMER, DESCRIPTOR };

#define SET_TICKS _IOW('T', 0, uint64_t) /* linux/timerfd.h cannot stand beside the C library */

static struct kept_timer {
    enum kind kind;
    intptr_t id; /* a timer_t or a descriptor */
    clockid_t clock;
    pid_t owner; /* the process that made or set it */
    struct timer_setting setting;
    uint64_t ticks; /* that a descriptor was last given, or that a POSIX timer last stood for */
} kept[MOST_KEPT];

static atomic_int kept_count;
static atomic_int lock_holder, thread_owner; /* processes, so that a fork's child starts afresh */
static atomic_uint changes;

/* A timer may be set in a signal's handler, so no signal may come while the lock is held. */
static sigset_t lock(void)
{
    sigset_t all;
    sigset_t before;
    const pid_t self = getpid();
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (atomic_exchange(&lock_holder, self) == self)
        sched_yield();
    return before;
}

static void unlock(const sigset_t *mask)
{
    lock_holder = 0;
    pthread_sigmask(SIG_SETMASK, mask, NULL);
}

static struct kept_timer *find(enum kind kind, intptr_t id)
{
    for (struct kept_timer *timer = kept; timer < kept + kept_count; timer++)
        if (timer->kind == kind && timer->id == id &&
            (kind == DESCRIPTOR || timer->owner == getpid()))
            return timer;
    return NULL;
}

/* The thread */

static const struct itimerspec at_once = {.it_value.tv_nsec = 1};

static void set_kernel_descriptor(int fd, int64_t after, int64_t interval)
{
    const long setting[] = {(long)(interval / SECOND), (long)(interval % SECOND),
                            (long)(after / SECOND), (long)(after % SECOND)};
    kernel_call(SYS_timerfd_settime, fd, 0, (long)setting, 0);
}

static void fire_descriptor(struct kept_timer *timer, uint64_t ticks)
{
    const int fd = (int)timer->id;
    const bool is_unread = poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 1;
    timer->ticks = (is_unread ? timer->ticks : 0) + ticks;
    if (kernel_call(SYS_ioctl, fd, (long)SET_TICKS, (long)&timer->ticks, 0) != 0)
        set_kernel_descriptor(fd, 1, 0); /* which can count only one */
}

/* It stays busy until the kernel has sent the signal, so that the clock stands meanwhile. */
static void fire_posix_timer(struct kept_timer *timer, uint64_t ticks)
{
    static void *_Atomic set_timer;
    static void *_Atomic get_timer;
    find_current(&set_timer, "timer_settime", TIMER_VERSION);
    find_current(&get_timer, "timer_gettime", TIMER_VERSION);
    timer_t id = (timer_t)timer->id; /* NOLINT(performance-no-int-to-ptr) */
    struct itimerspec left = at_once;
    timer->ticks = ticks;
    ((__typeof__(&timer_settime))set_timer)(id, 0, &at_once, NULL);
    while (left.it_value.tv_nsec && ((__typeof__(&timer_gettime))get_timer)(id, &left) == 0)
        continue;
}

/* A descriptor that a fork has shared is fired by the process that set it, while that lives. */
static void fire(struct kept_timer *timer, int64_t now)
{
    const int64_t interval = timer->setting.interval;
    const int64_t ticks = 1 + (interval ? (now - timer->setting.deadline) / interval : 0);
    const bool is_ours = timer->owner == getpid();
    timer->setting.deadline = interval ? timer->setting.deadline + ticks * interval : NEVER;
    if (timer->kind == DESCRIPTOR && (is_ours || timer->owner != getppid()))
        fire_descriptor(timer, (uint64_t)ticks);
    else if (timer->kind == POSIX_TIMER && is_ours)
        fire_posix_timer(timer, (uint64_t)ticks);
}

/* Returns the next deadline. */
static int64_t fire_due_timers(void)
{
    const sigset_t mask = lock();
    const int64_t now = elapsed_now();
    int64_t next = END_OF_TIME;
    for (struct kept_timer *timer = kept; timer < kept + kept_count; timer++) {
        if (timer->kind != UNUSED && timer->setting.deadline <= now)
            fire(timer, now);
        next = timer->kind == UNUSED ? next : earlier(next, timer->setting.deadline);
    }
    unlock(&mask);
    return next;
}

static void *keep_timers(void *unused)
{
    for (;;) {
        struct timed_wait wait;
        const unsigned seen = changes;
        wait_begin(&wait, fire_due_timers());
        kernel_call(SYS_futex, (long)&changes, FUTEX_WAIT_PRIVATE, (long)seen, 0);
        wait_end(&wait, false);
    }
    return unused;
}

/* Call with the lock held, so that the thread starts with every signal blocked. */
static bool start_thread(void)
{
    pthread_t thread;
    const int error = errno;
    if (thread_owner != getpid() && pthread_create(&thread, NULL, keep_timers, NULL) == 0) {
        pthread_detach(thread);
        thread_owner = getpid();
    }
    errno = error;
    return thread_owner == getpid();
}

/* The table */

static bool keep(enum kind kind, intptr_t id, clockid_t clock)
{
    const sigset_t mask = lock();
    struct kept_timer *timer = find(kind, id);
    struct kept_timer *vacant = kept;
    while (vacant < kept + kept_count && vacant->kind != UNUSED)
        vacant++;
    const bool is_kept = (timer || vacant < kept + MOST_KEPT) && start_thread();
    if (is_kept && !timer) {
        *vacant = (struct kept_timer){kind, id, clock, getpid(), timer_off, 0};
        kept_count += vacant == kept + kept_count;
    }
    unlock(&mask);
    return is_kept;
}

/* Returns the entry as it was, or an unused one. */
static struct kept_timer change(enum kind kind, intptr_t id, const struct timer_setting *setting,
                                bool forgets)
{
    const struct kept_timer none = {.clock = -1, .setting = timer_off};
    if (kept_count == 0)
        return none;
    const sigset_t mask = lock();
    struct kept_timer *timer = find(kind, id);
    const struct kept_timer before = timer ? *timer : none;
    if (timer && setting)
        *timer = (struct kept_timer){kind, id, timer->clock, getpid(), *setting, 0};
    if (timer && forgets && timer->owner == getpid())
        timer->kind = UNUSED;
    unlock(&mask);
    if (timer && setting) {
        changes++;
        kernel_call(SYS_futex, (long)&changes, FUTEX_WAKE_PRIVATE, 1, 0);
    }
    return before;
}

bool timerfd_keep(int fd)
{
    return keep(DESCRIPTOR, fd, CLOCK_MONOTONIC);
}

struct timer_setting timerfd_swap(int fd, const struct timer_setting *setting)
{
    return change(DESCRIPTOR, fd, setting, false).setting;
}

/* A duplicate of the descriptor may live on, so the kernel takes the timer back. */
void timerfd_before_close(int fd)
{
    const struct kept_timer timer = change(DESCRIPTOR, fd, NULL, true);
    if (timer.setting.deadline != NEVER && timer.owner == getpid())
        set_kernel_descriptor(fd, later(time_until(timer.setting.deadline), 1),
                              timer.setting.interval);
}

struct timer_setting kept_timer_swap(timer_t id, const struct timer_setting *setting)
{
    return change(POSIX_TIMER, (intptr_t)id, setting, false).setting;
}

clockid_t kept_timer_clock(timer_t id)
{
    return change(POSIX_TIMER, (intptr_t)id, NULL, false).clock;
}

WRAP(int, timer_create, (clockid_t clock, struct sigevent *event, timer_t *id))
{
    const int result = CALL_TIMER(timer_create, clock, event, id);
    if (result == 0 && is_scenario_clock(clock))
        keep(POSIX_TIMER, (intptr_t)*id, clock);
    return result;
}

WRAP(int, timer_delete, (timer_t id))
{
    change(POSIX_TIMER, (intptr_t)id, NULL, true);
    return CALL_TIMER(timer_delete, id);
}

WRAP(int, timer_getoverrun, (timer_t id))
{
    const struct kept_timer timer = change(POSIX_TIMER, (intptr_t)id, NULL, false);
    return timer.ticks > 1 ? (int)earlier((int64_t)timer.ticks - 1, INT32_MAX)
                           : CALL_TIMER(timer_getoverrun, id);
}

/* A daemon may set its timer and then fork, and a thread does not come along. */
static void follow_fork(void)
{
    const sigset_t mask = lock();
    for (const struct kept_timer *timer = kept; timer < kept + kept_count; timer++)
        if (timer->kind == DESCRIPTOR && timer->setting.deadline != NEVER)
            start_thread();
    unlock(&mask);
}

WRAP(pid_t, fork, (void))
{
    const pid_t child = NEXT(fork)();
    if (child == 0)
        catch_up(true);
    if (child == 0 && kept_count)
        follow_fork();
    return child;
}

WRAP(int, daemon, (int keeps_folder, int keeps_descriptors))
{
    const int result = CALL_NEXT(daemon, -1, keeps_folder, keeps_descriptors);
    if (result == 0 && kept_count)
        follow_fork();
    return result;
}
