/* The C library's functions that set and read a timer. alarms.c and timer_thread.c keep them. */
#include "emu/in_host/preload/time/clock.h"

#include <sys/time.h>

static struct itimerspec to_itimerspec(struct timer_setting setting)
{
    const int64_t left =
        setting.deadline == NEVER ? 0 : later(time_until(setting.deadline), MICROSECOND);
    return (struct itimerspec){to_timespec(setting.interval), to_timespec(left)};
}

static bool is_valid(const struct itimerspec *given)
{
    return given && from_timespec(&given->it_value) >= 0 && from_timespec(&given->it_interval) >= 0;
}

static struct timer_setting to_setting(const struct itimerspec *given, clockid_t clock, int flags)
{
    const int64_t value = from_timespec(&given->it_value);
    if (value == 0)
        return timer_off;
    return (struct timer_setting){flags & TIMER_ABSTIME ? deadline_at(clock, value)
                                                        : deadline_after(value),
                                  earlier(from_timespec(&given->it_interval), END_OF_TIME / 2)};
}

static int tell(struct timer_setting setting, struct itimerspec *answer)
{
    if (answer)
        *answer = to_itimerspec(setting);
    return 0;
}

/* Interval timers */

static struct timespec from_timeval(struct timeval value)
{
    const bool fits = value.tv_usec >= 0 && value.tv_usec < SECOND / MICROSECOND;
    return (struct timespec){.tv_sec = value.tv_sec,
                             .tv_nsec = fits ? (long)(value.tv_usec * MICROSECOND) : -1};
}

static struct timeval to_timeval(struct timespec value)
{
    return (struct timeval){value.tv_sec, (suseconds_t)(value.tv_nsec / MICROSECOND)};
}

static int tell_as_itimerval(struct timer_setting setting, struct itimerval *answer)
{
    const struct itimerspec exact = to_itimerspec(setting);
    if (answer)
        *answer = (struct itimerval){to_timeval(exact.it_interval), to_timeval(exact.it_value)};
    return 0;
}

WRAP_TIME(int, setitimer, (int which, const struct itimerval *given, struct itimerval *before))
{
    const struct itimerspec exact =
        given ? (struct itimerspec){from_timeval(given->it_interval), from_timeval(given->it_value)}
              : (struct itimerspec){0};
    if (which != ITIMER_REAL || !is_valid(&exact) || !clock_page())
        return CALL_NEXT_TIME(setitimer, -1, which, given, before);
    const struct timer_setting setting = to_setting(&exact, CLOCK_MONOTONIC, 0);
    return tell_as_itimerval(alarm_swap(&setting), before);
}

WRAP_TIME(int, getitimer, (int which, struct itimerval *answer))
{
    if (which != ITIMER_REAL || !clock_page())
        return CALL_NEXT_TIME(getitimer, -1, which, answer);
    return tell_as_itimerval(alarm_swap(NULL), answer);
}

/* POSIX timers */

WRAP_TIME(int, timer_settime,
          (timer_t id, int flags, const struct itimerspec *given, struct itimerspec *before))
{
    const clockid_t clock = kept_timer_clock(id);
    if (clock < 0 || !is_valid(given))
        return CALL_TIMER(timer_settime, id, flags, given, before);
    const struct timer_setting setting = to_setting(given, clock, flags);
    return tell(kept_timer_swap(id, &setting), before);
}

WRAP_TIME(int, timer_gettime, (timer_t id, struct itimerspec *answer))
{
    return kept_timer_clock(id) < 0 ? CALL_TIMER(timer_gettime, id, answer)
                                    : tell(kept_timer_swap(id, NULL), answer);
}

/* Timer descriptors */

/* Turning the kernel's own timer off checks the descriptor, and clears its count. */
WRAP_TIME(int, timerfd_settime,
          (int fd, int flags, const struct itimerspec *given, struct itimerspec *before))
{
    if (!clock_page() || !is_valid(given) ||
        CALL_NEXT_TIME(timerfd_settime, -1, fd, 0, &(struct itimerspec){0}, NULL) != 0 ||
        !timerfd_keep(fd))
        return CALL_NEXT_TIME(timerfd_settime, -1, fd, flags, given, before);
    const struct timer_setting setting =
        to_setting(given, clock_nearest(from_timespec(&given->it_value)), flags);
    return tell(timerfd_swap(fd, &setting), before);
}

WRAP_TIME(int, timerfd_gettime, (int fd, struct itimerspec *answer))
{
    const int result = CALL_NEXT_TIME(timerfd_gettime, -1, fd, answer);
    const struct timer_setting setting = result == 0 ? timerfd_swap(fd, NULL) : timer_off;
    return setting.deadline == NEVER ? result : tell(setting, answer);
}
