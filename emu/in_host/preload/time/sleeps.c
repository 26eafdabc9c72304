/* The sleeps, and the waits for descriptors and signals, that take a timespec or a timeval.
 *
 * When its time has come, each wait is made once more with no time at all. The kernel then fills in
 * the sets and the result just as it does after a real time-out. */
#include "emu/in_host/preload/time/clock.h"

#include <poll.h>
#include <sys/select.h>

static const struct timespec no_time;

static bool needs_our_clock(const struct timespec *duration)
{
    return from_timespec(duration) > 0 && clock_page();
}

/* Returns 0 or EINTR. */
static int sleep_for(const struct timespec *duration, struct timespec *left)
{
    const int64_t deadline = deadline_after(from_timespec(duration));
    if (sleep_until(deadline, WAIT_FOR_DURATION))
        return 0;
    if (left)
        *left = to_timespec(time_until(deadline));
    return EINTR;
}

WRAP_TIME(int, nanosleep, (const struct timespec *duration, struct timespec *left))
{
    if (!needs_our_clock(duration))
        return CALL_NEXT_TIME(nanosleep, -1, duration, left);
    return sleep_for(duration, left) == 0 ? 0 : (errno = EINTR, -1);
}

WRAP_TIME(int, thrd_sleep, (const struct timespec *duration, struct timespec *left))
{
    if (!needs_our_clock(duration))
        return CALL_NEXT_TIME(thrd_sleep, -2, duration, left);
    return sleep_for(duration, left) == 0 ? 0 : -1;
}

WRAP_TIME(int, clock_nanosleep,
          (clockid_t clock, int flags, const struct timespec *when, struct timespec *left))
{
    if (!needs_our_clock(when) || !is_scenario_clock(clock))
        return CALL_NEXT_TIME(clock_nanosleep, ENOSYS, clock, flags, when, left);
    /* Whether the rarer clocks can be slept on depends on the kernel, and on the user's rights. */
    const bool is_usual = clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC ||
                          clock == CLOCK_BOOTTIME || clock == CLOCK_TAI;
    const int refusal =
        is_usual ? 0 : NEXT_TIME(clock_nanosleep)(clock, TIMER_ABSTIME, &no_time, NULL);
    if (refusal)
        return refusal;
    if (flags & TIMER_ABSTIME)
        return sleep_until(deadline_at(clock, from_timespec(when)), wait_kind_on(clock)) ? 0
                                                                                         : EINTR;
    return sleep_for(when, left);
}

/* Linux takes more than a second's worth of microseconds here, and writes back the time left. */
WRAP_TIME(int, select,
          (int count, fd_set *reading, fd_set *writing, fd_set *failing, struct timeval *timeout))
{
    const int64_t duration = timeout && timeout->tv_usec >= 0
                                 ? join_time((int64_t)timeout->tv_sec + timeout->tv_usec / 1000000,
                                             timeout->tv_usec % 1000000 * MICROSECOND)
                                 : -1;
    if (duration <= 0 || !clock_page())
        return CALL_NEXT_TIME(select, -1, count, reading, writing, failing, timeout);
    struct timed_wait wait;
    const int64_t deadline = deadline_after(duration);
    wait_begin(&wait, deadline, WAIT_FOR_DURATION);
    const int result = CALL_NEXT_TIME(select, -1, count, reading, writing, failing, NULL);
    const bool timed_out = wait_end(&wait, result < 0);
    *timeout = to_timeval(earlier(time_until(deadline), duration));
    return timed_out ? NEXT_TIME(select)(count, reading, writing, failing, timeout) : result;
}

/* The body of a wait whose last two arguments are `timeout` and `mask`. */
#define WAIT_WITH_MASK(name, ...)                                                                  \
    struct timed_wait wait;                                                                        \
    sigset_t copy;                                                                                 \
    if (!needs_our_clock(timeout))                                                                 \
        return CALL_NEXT_TIME(name, -1, __VA_ARGS__, timeout, mask);                               \
    wait_begin(&wait, deadline_after(from_timespec(timeout)), WAIT_FOR_DURATION);                  \
    const int result =                                                                             \
        CALL_NEXT_TIME(name, -1, __VA_ARGS__, NULL, without_wake_signal(mask, &copy));             \
    return wait_end(&wait, result < 0) ? NEXT_TIME(name)(__VA_ARGS__, &no_time, mask) : result

WRAP_TIME(int, pselect,
          (int count, fd_set *reading, fd_set *writing, fd_set *failing,
           const struct timespec *timeout, const sigset_t *mask))
{
    WAIT_WITH_MASK(pselect, count, reading, writing, failing);
}

WRAP_TIME(int, ppoll,
          (struct pollfd * fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask))
{
    WAIT_WITH_MASK(ppoll, fds, count);
}

WRAP_TIME(int, __ppoll_chk,
          (struct pollfd * fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask,
           size_t room))
{
    return count <= room / sizeof *fds
               ? OUR_TIME(ppoll)(fds, count, timeout, mask)
               : CALL_NEXT_TIME(__ppoll_chk, -1, fds, count, timeout, mask, room);
}

WRAP_TIME(int, epoll_pwait2,
          (int fd, void *events, int room, const struct timespec *timeout, const sigset_t *mask))
{
    WAIT_WITH_MASK(epoll_pwait2, fd, events, room);
}

/* musl goes back to waiting after our signal, so this one is given the limit too. */
WRAP_TIME(int, sigtimedwait, (const sigset_t *set, siginfo_t *info, const struct timespec *timeout))
{
    if (!needs_our_clock(timeout))
        return CALL_NEXT_TIME(sigtimedwait, -1, set, info, timeout);
    struct timed_wait wait;
    sigset_t copy;
    wait_begin(&wait, deadline_after(from_timespec(timeout)), WAIT_FOR_DURATION);
    const int result = CALL_NEXT_TIME(sigtimedwait, -1, without_wake_signal(set, &copy), info,
                                      wait_limit(sizeof(time_t)));
    return wait_end(&wait, result < 0) ? NEXT_TIME(sigtimedwait)(set, info, &no_time) : result;
}

WRAP_TIME(int, semtimedop, (int id, void *operations, size_t count, const struct timespec *timeout))
{
    if (!needs_our_clock(timeout))
        return CALL_NEXT_TIME(semtimedop, -1, id, operations, count, timeout);
    struct timed_wait wait;
    wait_begin(&wait, deadline_after(from_timespec(timeout)), WAIT_FOR_DURATION);
    const int result = CALL_NEXT_TIME(semtimedop, -1, id, operations, count, NULL);
    return wait_end(&wait, result < 0) ? (errno = EAGAIN, -1) : result;
}
