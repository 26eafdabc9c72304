/* The C library's functions that set and read a timer. alarms.c and kept_timers.c keep them. */
#include "emu/in_host/preload/time/kept_timers.h"

#include <sys/time.h>
#include <sys/timerfd.h>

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
    const int64_t interval = earlier(from_timespec(&given->it_interval), END_OF_TIME / 2);
    if (value == 0)
        return (struct timer_setting){NEVER, interval, false};
    if (flags & TIMER_ABSTIME)
        return (struct timer_setting){moment_of(clock, value), interval, is_wall_clock(clock)};
    return (struct timer_setting){deadline_after(value), interval, false};
}

static int tell(struct timer_setting setting, struct itimerspec *answer)
{
    if (answer)
        *answer = to_itimerspec(setting);
    return 0;
}

/* Interval timers */

static int tell_as_itimerval(struct timer_setting setting, struct itimerval *answer)
{
    const struct itimerspec exact = to_itimerspec(setting);
    if (answer)
        *answer = (struct itimerval){to_timeval(setting.interval),
                                     to_timeval(from_timespec(&exact.it_value))};
    return 0;
}

WRAP_TIME(int, setitimer, (int which, const struct itimerval *given, struct itimerval *before))
{
    const int64_t interval = given ? from_timeval(&given->it_interval) : 0;
    const int64_t value = given ? from_timeval(&given->it_value) : 0;
    if (which != ITIMER_REAL || interval < 0 || value < 0 || !clock_page())
        return CALL_NEXT_TIME(setitimer, -1, which, given, before);
    const struct itimerspec exact = {to_timespec(interval), to_timespec(value)};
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
    struct timer_record *record = posix_timer_record(id);
    if (!record || !is_valid(given))
        return CALL_TIMER(timer_settime, id, flags, given, before);
    const struct timer_setting setting = to_setting(given, record->clock, flags);
    return tell(record_swap(record, &setting), before);
}

WRAP_TIME(int, timer_gettime, (timer_t id, struct itimerspec *answer))
{
    struct timer_record *record = posix_timer_record(id);
    return record ? tell(record_swap(record, NULL), answer) : CALL_TIMER(timer_gettime, id, answer);
}

/* Timer descriptors */

WRAP_TIME(int, timerfd_settime,
          (int fd, int flags, const struct itimerspec *given, struct itimerspec *before))
{
    const bool has_known_flags = !(flags & ~(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET));
    struct timer_record *record = descriptor_record(fd);
    if (!record || !is_valid(given) || !has_known_flags || !keep_descriptor(fd, record))
        return CALL_NEXT_TIME(timerfd_settime, -1, fd, flags, given, before);
    const struct timer_setting setting = to_setting(given, record->clock, flags);
    descriptor_mark(fd, record);
    return tell(record_swap(record, &setting), before);
}

WRAP_TIME(int, timerfd_gettime, (int fd, struct itimerspec *answer))
{
    struct timer_record *record = descriptor_record(fd);
    return record ? tell(record_swap(record, NULL), answer)
                  : CALL_NEXT_TIME(timerfd_gettime, -1, fd, answer);
}
