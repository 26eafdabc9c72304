/* The C library's functions that tell the time. */
#include "emu/in_host/preload/time/clock.h"

#include <sys/time.h>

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
    if (now && clock_page()) {
        const struct timespec exact = to_timespec(clock_reading(CLOCK_REALTIME));
        *now = (struct timeval){exact.tv_sec, (suseconds_t)(exact.tv_nsec / MICROSECOND)};
    }
    return result;
}

WRAP_TIME(time_t, time, (time_t * copy))
{
    if (!clock_page())
        return CALL_NEXT_TIME(time, -1, copy);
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
