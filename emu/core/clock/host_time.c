#include "emu/core/clock/host_time.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/base/zone.h"
#include "emu/in_host/preload/kernel.h"

#define UPTIME_AT_START (1 * DAY)

static int64_t read_machine(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

/* What both of a program's clocks are an offset from. */
static int64_t shown(const struct clock_page *page)
{
    return page->frozen_at == NOT_FROZEN ? page->elapsed : page->frozen_at;
}

static void show_uptime(struct host_time *time)
{
    uptime_file_show(&time->uptime, shown(time->page) + time->page->monotonic_offset);
}

int64_t host_time_follow(struct host_time *time, int64_t now)
{
    if (!time->page)
        return now;
    const int64_t wanted = now - time->left_out;
    int64_t elapsed = time->page->elapsed;
    while (elapsed < wanted &&
           !atomic_compare_exchange_weak(&time->page->elapsed, &elapsed, wanted))
        continue;
    show_uptime(time);
    return earlier(later(elapsed, wanted), END_OF_TIME) + time->left_out;
}

/* The monotonic clock starts on a whole second, so that what blinks by it does so alike each run.
 * With `clock` it is the same second each time. */
static bool make_page(struct host_time *time, const char *folder, int64_t now,
                      struct problem *problem)
{
    time->path = path_join(folder, "clock");
    const int fd = open(time->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const int error = fd < 0 ? errno : posix_fallocate(fd, 0, sizeof *time->page);
    struct clock_page *page =
        error ? MAP_FAILED : mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED)
        problem_set(problem, "cannot make %s: %s", time->path, strerror(error ? error : errno));
    if (fd >= 0)
        close(fd);
    if (page == MAP_FAILED)
        return false;
    time->page = page;
    page->orbemu = getpid();
    page->pid_namespace = kernel_stat(AT_FDCWD, "/proc/self/ns/pid", true).inode;
    page->frozen_at = NOT_FROZEN;
    page->elapsed = now - time->left_out;
    page->monotonic_offset =
        (time->is_set ? UPTIME_AT_START : read_machine(CLOCK_MONOTONIC) / SECOND * SECOND) -
        page->elapsed;
    page->realtime_offset = read_machine(CLOCK_REALTIME) - page->elapsed;
    return uptime_file_make(&time->uptime, time->path, problem);
}

void host_time_set(struct host_time *time, const struct tm *local, bool is_frozen, int64_t now)
{
    time->is_set = time->awaits_zone = true;
    time->is_frozen = is_frozen;
    time->local = *local;
    time->set_at = now - time->left_out;
    time->advanced = 0;
}

/* Gives -1 for a time that the zone skips. */
static int64_t seconds_in_zone(const struct tm *given, const char *zone)
{
    char *own_zone = zone_enter(zone);
    struct tm local = *given;
    local.tm_isdst = -1;
    const int64_t seconds = mktime(&local);
    zone_leave(own_zone);
    return local.tm_hour == given->tm_hour && local.tm_min == given->tm_min ? seconds : -1;
}

/* The monotonic clock goes on from where it was, frozen or not. */
static bool begin_set_time(struct host_time *time, const char *zone, struct problem *problem)
{
    struct clock_page *page = time->page;
    const int64_t seconds = seconds_in_zone(&time->local, zone);
    if (seconds < 0)
        return FAIL(problem, "the clocks skip that time in the host's time zone");
    const int64_t monotonic = shown(page) + page->monotonic_offset;
    const int64_t passed = time->is_frozen ? time->advanced : page->elapsed - time->set_at;
    page->frozen_at = time->is_frozen ? page->elapsed : NOT_FROZEN;
    page->monotonic_offset = monotonic - shown(page);
    page->realtime_offset = seconds * SECOND + passed - shown(page);
    time->awaits_zone = false;
    free(time->zone);
    time->zone = zone ? must_strdup(zone) : NULL;
    return true;
}

bool host_time_share(struct host_time *time, struct variables *variables, const char *folder,
                     bool is_alone, int64_t now, struct problem *problem)
{
    if (!time->page && !make_page(time, folder, now, problem))
        return false;
    struct clock_page *page = time->page;
    host_time_follow(time, now);
    if (is_alone) /* the program may be running before the scheduler is */
        host_time_hear_requests(time, true);
    variables_add(variables, must_format(CLOCK_PAGE_VARIABLE "=%s", time->path));
    /* Our clock falls behind the machine's, by which files are dated. Here it can catch up unseen.
     */
    if (!time->is_set && !page->dates_set && is_alone)
        page->realtime_offset =
            later(page->realtime_offset, read_machine(CLOCK_REALTIME) - page->elapsed);
    return !time->awaits_zone || begin_set_time(time, variables_get(variables, "TZ"), problem);
}

int64_t host_time_date(const struct host_time *time)
{
    return shown(time->page) + time->page->realtime_offset;
}

void host_time_reveal(struct host_time *time, int64_t jump)
{
    if (!time->is_set)
        return;
    time->left_out -= jump;
    time->advanced += jump;
    if (time->page && time->page->frozen_at != NOT_FROZEN)
        time->page->frozen_at += jump;
}

void host_time_serve(struct host_time *time, uint32_t request)
{
    time->page->requests_served = request;
    syscall(SYS_futex, &time->page->requests_served, FUTEX_WAKE, INT32_MAX, NULL, NULL, 0);
}

void host_time_hear_requests(struct host_time *time, bool hears)
{
    if (!time->page)
        return;
    time->page->hears_requests = hears;
    if (!hears)
        host_time_serve(time, time->page->requests);
}

void host_time_free(struct host_time *time)
{
    if (time->page)
        munmap(time->page, sizeof *time->page);
    uptime_file_free(&time->uptime);
    free(time->path);
    free(time->zone);
    *time = (struct host_time){0};
}
