/* The C library's functions that tell the time. */
#include "emu/in_host/preload/time/clock.h"

#include <sys/time.h>
#include <sys/timeb.h>

WRAP_TIME(int, clock_gettime, (clockid_t clock, struct timespec *now))
{
    static atomic_bool has_found_next;
    if (is_scenario_clock(clock)) {
        *now = to_timespec(clock_reading(clock));
    } else if (lookups_in_progress && !has_found_next) {
        *now = (struct timespec){0}; /* only a sanitizer's allocator asks this early */
    } else {
        const int result = CALL_NEXT_TIME(clock_gettime, -1, clock, now);
        has_found_next = true;
        return result;
    }
    return 0;
}

__attribute__((constructor)) static void find_next_at_start(void)
{
    OUR_TIME(clock_gettime)(CLOCK_THREAD_CPUTIME_ID, &(struct timespec){0});
}

WRAP_TIME(int, gettimeofday, (struct timeval * now, void *zone))
{
    const int result = zone || !clock_page() ? CALL_NEXT_TIME(gettimeofday, -1, now, zone) : 0;
    if (now && clock_page())
        *now = to_timeval(clock_reading(CLOCK_REALTIME));
    return result;
}

/* wide_time.c cannot redefine this name, which structures use too. */
#ifndef TIME_FUNCTION
#define TIME_FUNCTION time
#endif

WRAP_TIME(time_t, TIME_FUNCTION, (time_t * copy))
{
    if (!clock_page())
        return CALL_NEXT_TIME(TIME_FUNCTION, -1, copy);
    const time_t now = to_timespec(clock_reading(CLOCK_REALTIME)).tv_sec;
    if (copy)
        *copy = now;
    return now;
}

WRAP_TIME(int, timespec_get, (struct timespec * now, int base))
{
    if (base != TIME_UTC || !clock_page())
        return CALL_NEXT_TIME(timespec_get, 0, now, base);
    *now = to_timespec(clock_reading(CLOCK_REALTIME));
    return base;
}

WRAP_TIME(int, ftime, (struct timeb * now))
{
    struct timespec exact = {0};
    const int result = OUR_TIME(clock_gettime)(CLOCK_REALTIME, &exact);
    *now = (struct timeb){.time = exact.tv_sec,
                          .millitm = (unsigned short)(exact.tv_nsec / MILLISECOND)};
    return result;
}

/* Their answer begins with the time. */
#define READ_WITH_ERRORS(name)                                                                     \
    WRAP_TIME(int, name, (struct timeval * now))                                                   \
    {                                                                                              \
        const int result = CALL_NEXT_TIME(name, -1, now);                                          \
        if (result < 0 || !clock_page())                                                           \
            return result;                                                                         \
        *now = to_timeval(clock_reading(CLOCK_REALTIME));                                          \
        return 0;                                                                                  \
    }

READ_WITH_ERRORS(ntp_gettime)
READ_WITH_ERRORS(ntp_gettimex)
