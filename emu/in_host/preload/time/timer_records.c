#include "emu/in_host/preload/time/kept_timers.h"

#include <linux/futex.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#define SET_TICKS _IOW('T', 0, uint64_t) /* linux/timerfd.h cannot stand beside the C library */

/* The kernel remembers the interval of a descriptor whose timer is off. Ours have this many seconds
 * there, and the record's serial number as the nanoseconds. */
enum { MARK_SECONDS = 1234567890 };

void announce_timer_change(void)
{
    struct clock_page *page = clock_page();
    page->record_changes++;
    kernel_call(SYS_futex, (long)&page->record_changes, FUTEX_WAKE, INT32_MAX, 0);
}

void record_hold(struct timer_record *record)
{
    record->held_at = clock_page()->records_made;
}

/* Nothing tells us when the last process has closed a descriptor. So the records are taken in turn,
 * each new one makes all processes hold theirs again, and one that has not been held for half a
 * round is free. */
struct timer_record *record_make(clockid_t clock)
{
    struct clock_page *page = clock_page();
    for (int tries = 0; tries < MOST_TIMER_RECORDS / 4; tries++) {
        const uint32_t serial = ++page->records_made;
        struct timer_record *record = &page->records[serial % MOST_TIMER_RECORDS];
        if (record->serial && serial - record->held_at < MOST_TIMER_RECORDS / 2)
            continue;
        record->held_at = record->serial = serial;
        record->clock = clock;
        record_swap(record, &timer_off);
        return record;
    }
    return NULL;
}

struct timer_setting record_swap(struct timer_record *record, const struct timer_setting *setting)
{
    const struct timer_setting before = {record->deadline, record->interval, record->follows_date};
    if (!setting)
        return before;
    record->ticks = 0;
    record->follows_date = setting->follows_date;
    record->interval = setting->interval;
    record->deadline = setting->deadline;
    announce_timer_change();
    return before;
}

uint64_t record_take_ticks(struct timer_record *record, int64_t now)
{
    int64_t deadline = record->deadline;
    const int64_t interval = record->interval;
    if (deadline > now)
        return 0;
    const int64_t ticks = 1 + (interval ? (now - deadline) / interval : 0);
    const int64_t next = interval ? deadline + ticks * interval : NEVER;
    return atomic_compare_exchange_strong(&record->deadline, &deadline, next) ? (uint64_t)ticks : 0;
}

/* Descriptors */

static void set_kernel_timer(int fd, const struct timer_record *record, long nanoseconds)
{
    const long setting[] = {MARK_SECONDS, (long)record->serial, 0, nanoseconds};
    kernel_call(SYS_timerfd_settime, fd, 0, (long)setting, 0);
}

void descriptor_mark(int fd, const struct timer_record *record)
{
    set_kernel_timer(fd, record, 0);
}

struct timer_record *descriptor_record(int fd)
{
    struct clock_page *page = clock_page();
    long setting[4] = {0};
    if (!page || kernel_call(SYS_timerfd_gettime, fd, (long)setting, 0, 0) != 0 ||
        setting[0] != MARK_SECONDS)
        return NULL;
    struct timer_record *record = &page->records[setting[1] % MOST_TIMER_RECORDS];
    return record->serial == (uint32_t)setting[1] ? record : NULL;
}

void descriptor_fire(int fd, struct timer_record *record, uint64_t ticks)
{
    const bool is_unread = poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 1;
    const uint64_t count = (is_unread ? record->ticks : 0) + ticks;
    record->ticks = count;
    if (kernel_call(SYS_ioctl, fd, (long)SET_TICKS, (long)&count, 0) == 0)
        return;
    /* Some kernels lack that call. Their own timer then fires, and counts only one. */
    set_kernel_timer(fd, record, 1);
    for (int tries = 0; tries < 1000 && poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 0; tries++)
        continue;
}
