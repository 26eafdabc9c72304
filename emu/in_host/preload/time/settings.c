/* The C library's functions that set or trim the wall clock. In a scenario none of them reaches the
 * machine's, and all work for any user. Trimming is accepted and has no effect, since the
 * scenario's clock does not drift. */
#include "emu/in_host/preload/time/clock.h"

#include <sys/time.h>
#include <sys/timex.h>

WRAP_TIME(int, clock_settime, (clockid_t clock, const struct timespec *date))
{
    if (clock != CLOCK_REALTIME || !clock_page())
        return CALL_NEXT_TIME(clock_settime, -1, clock, date);
    return set_date(from_timespec(date));
}

WRAP_TIME(int, settimeofday, (const struct timeval *date, const void *zone))
{
    if (!clock_page())
        return CALL_NEXT_TIME(settimeofday, -1, date, zone);
    return date ? set_date(from_timeval(date)) : 0;
}

WRAP_TIME(int, adjtime, (const struct timeval *change, struct timeval *left))
{
    if (!clock_page())
        return CALL_NEXT_TIME(adjtime, -1, change, left);
    if (left)
        *left = (struct timeval){0};
    return 0;
}

/* Of all that this call can do, one mode steps the date. */
static int step_date(const struct timex *request)
{
    const int64_t unit = request->modes & ADJ_NANO ? 1 : MICROSECOND;
    const int64_t now = clock_reading(CLOCK_REALTIME);
    const int64_t seconds = earlier(request->time.tv_sec, END_OF_TIME / SECOND) + now / SECOND;
    const int64_t whole = join_time(seconds, earlier(request->time.tv_usec, SECOND) * unit);
    return set_date(whole < 0 ? whole : earlier(whole, END_OF_TIME) + now % SECOND);
}

/* The answer is that of a clock in perfect step, so that it is the same on every machine. */
WRAP_TIME(int, clock_adjtime, (clockid_t clock, struct timex *request))
{
    enum { USUAL_TICK = 10000 }; /* microseconds */
    if (clock != CLOCK_REALTIME || !clock_page())
        return CALL_NEXT_TIME(clock_adjtime, -1, clock, request);
    if ((request->modes & ADJ_SETOFFSET) && step_date(request) != 0)
        return -1;
    *request = (struct timex){.modes = request->modes, .precision = 1, .tick = USUAL_TICK};
    const struct timeval now = to_timeval(clock_reading(CLOCK_REALTIME));
    request->time.tv_sec = now.tv_sec;
    request->time.tv_usec = now.tv_usec;
    return TIME_OK;
}

#define ADJUST_WALL_CLOCK(name)                                                                    \
    WRAP_TIME(int, name, (struct timex * request))                                                 \
    {                                                                                              \
        return clock_page() ? OUR_TIME(clock_adjtime)(CLOCK_REALTIME, request)                     \
                            : CALL_NEXT_TIME(name, -1, request);                                   \
    }

ADJUST_WALL_CLOCK(adjtimex)

/* These have no names of their own for 64-bit time. */
#ifndef __USE_TIME_BITS64
ADJUST_WALL_CLOCK(ntp_adjtime)
ADJUST_WALL_CLOCK(__adjtimex)

WRAP(int, stime, (const time_t *date))
{
    return wrap_clock_settime(CLOCK_REALTIME, &(struct timespec){*date, 0});
}
#endif
