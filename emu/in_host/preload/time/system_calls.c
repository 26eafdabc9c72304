/* syscall(), through which libstdc++ and Rust wait on futexes, and some programs reach the time. */
#include "emu/in_host/preload/time/clock.h"

#include <linux/futex.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <unistd.h>

enum { MOST_ARGUMENTS = 6, NO_SUCH_CALL = -1 };

#ifndef SYS_futex_time64
#define SYS_futex_time64 NO_SUCH_CALL
#endif

WRAP(long, syscall, (long number, ...));

static long call_kernel(long number, const long *arguments)
{
    return NEXT(syscall)(number, arguments[0], arguments[1], arguments[2], arguments[3],
                         arguments[4], arguments[5]);
}

static void *pointer(long argument)
{
    return (void *)argument; /* NOLINT(performance-no-int-to-ptr) */
}

static int64_t futex_time(long number, const void *given)
{
    const struct wide_timespec *wide = given;
    const long *narrow = given;
    return !given                ? -1
           : number == SYS_futex ? join_time(narrow[0], narrow[1])
                                 : join_time(wide->seconds, (long)wide->nanoseconds);
}

/* The arguments are the word, the operation, the value, the time, and two more. */
static long wait_on_futex(long number, long *arguments)
{
    const long operation = (int)arguments[1] & FUTEX_CMD_MASK;
    const bool waits = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
    const int64_t given = waits ? futex_time(number, pointer(arguments[3])) : -1;
    if (given <= 0 || !clock_page())
        return call_kernel(number, arguments);
    const clockid_t clock = arguments[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    const int64_t deadline =
        operation == FUTEX_WAIT ? deadline_after(given) : deadline_at(clock, given);
    if (time_until(deadline) == 0) {
        static const struct wide_timespec long_ago;
        arguments[3] = (long)&long_ago;
        return call_kernel(number, arguments);
    }
    struct timed_wait wait;
    wait_begin(&wait, deadline, operation == FUTEX_WAIT ? WAIT_FOR_DURATION : wait_kind_on(clock));
    arguments[3] = (long)wait_limit(number == SYS_futex ? sizeof(long) : sizeof(int64_t));
    const long result = call_kernel(number, arguments);
    return wait_end(&wait, result < 0) ? (errno = ETIMEDOUT, -1) : result;
}

static long sleep_on_clock(const long *arguments)
{
    const int error = clock_nanosleep((clockid_t)arguments[0], (int)arguments[1],
                                      pointer(arguments[2]), pointer(arguments[3]));
    return error ? (errno = error, -1) : 0;
}

/* Makes the call by way of our version of the C library's function, if it concerns the time. The
 * kernel's structures are the C library's wherever both have a `long` for the seconds. */
static long call_our_version(long number, const long *arguments)
{
    void *first = pointer(arguments[0]);
    void *second = pointer(arguments[1]);
    switch (sizeof(time_t) == sizeof(long) && clock_page() ? number : NO_SUCH_CALL) {
    case SYS_clock_gettime:
        return clock_gettime((clockid_t)arguments[0], second);
    case SYS_clock_settime:
        return clock_settime((clockid_t)arguments[0], second);
    case SYS_gettimeofday:
        return first ? gettimeofday(first, second) : call_kernel(number, arguments);
    case SYS_settimeofday:
        return settimeofday(first, second);
    case SYS_adjtimex:
        return adjtimex(first);
    case SYS_clock_adjtime:
        return clock_adjtime((clockid_t)arguments[0], second);
#ifdef SYS_time
    case SYS_time:
        return time(first);
#endif
    case SYS_times:
        return times(first);
    case SYS_sysinfo:
        return sysinfo(first);
    case SYS_nanosleep:
        return nanosleep(first, second);
    case SYS_clock_nanosleep:
        return sleep_on_clock(arguments);
    default:
        return call_kernel(number, arguments);
    }
}

long wrap_syscall(long number, ...)
{
    long arguments[MOST_ARGUMENTS];
    va_list rest;
    va_start(rest, number);
    for (int i = 0; i < MOST_ARGUMENTS; i++)
        arguments[i] = va_arg(rest, long);
    va_end(rest);
    if (number == SYS_futex || number == SYS_futex_time64)
        return wait_on_futex(number, arguments);
    return call_our_version(number, arguments);
}

/* One that nobody has collected yet still takes signals, but has no namespaces any more. */
static bool process_has_ended(pid_t process)
{
    char link[48];
    snprintf(link, sizeof link, "/proc/%d/ns/mnt", process);
    return kill(process, 0) != 0 ? errno == ESRCH
                                 : readlink(link, &(char){0}, 1) < 0 && errno == ENOENT;
}

void wait_for_orbemu(_Atomic uint32_t *word, uint32_t value)
{
    const long second[] = {1, 0};
    const int error = errno;
    const bool is_late =
        NEXT(syscall)(SYS_futex, word, FUTEX_WAIT, value, second) < 0 && errno == ETIMEDOUT;
    if (is_late && process_has_ended(clock_page()->orbemu))
        kill(getpid(), SIGKILL);
    errno = error;
}
