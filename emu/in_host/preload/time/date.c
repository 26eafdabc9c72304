/* Setting the scenario's date. As on Linux, the monotonic clock and every duration go on as they
 * were, and a wait for a date ends when the wall clock shows that date. */
#include "emu/in_host/preload/time/catching_up.h"
#include "emu/in_host/preload/time/kept_timers.h"

static int64_t moved(int64_t deadline, int64_t step)
{
    return deadline >= END_OF_TIME ? deadline : earlier(deadline - step, END_OF_TIME);
}

int set_date(int64_t date)
{
    struct clock_page *page = clock_page();
    if (date < 0 || date >= END_OF_TIME)
        return errno = EINVAL, -1;
    const int64_t step = date - clock_reading(CLOCK_REALTIME);
    page->realtime_offset += step;
    page->dates_set++;
    for (struct shared_timer *timer = page->timers; timer < page->timers + page->timers_used;
         timer++)
        if (timer_state_of(timer->tag) == TIMER_SET && timer->kind == WAIT_FOR_DATE)
            timer->deadline = moved(timer->deadline, step);
    for (struct timer_record *record = page->records; record < page->records + MOST_TIMER_RECORDS;
         record++)
        if (record->follows_date)
            record->deadline = moved(record->deadline, step);
    announce_timer_change();
    catch_up(false);
    return 0;
}
