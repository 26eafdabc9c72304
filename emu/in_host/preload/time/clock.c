#include "emu/in_host/preload/time/clock.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/in_host/preload/program.h"
#include "emu/in_host/preload/time/catching_up.h"

atomic_int lookups_in_progress;

static struct clock_page *_Atomic page;
static void *_Atomic machines_clock_gettime;

/* NOLINTNEXTLINE(readability-redundant-declaration): musl lacks it, so it is made weak */
extern void *dlvsym(void *handle, const char *name, const char *version) __attribute__((weak));

/* What dlsym finds may be a sanitizer's stand-in, which has to be kept. */
void *find_current(void *_Atomic *known, const char *name, const char *version)
{
    static const char *const oldest_versions[] = {"GLIBC_2.0", "GLIBC_2.2.5"};
    if (*known)
        return *known;
    void *found = dlsym(RTLD_NEXT, name);
    void *current = dlvsym ? dlvsym(RTLD_NEXT, name, version) : NULL;
    for (int i = 0; current && i < COUNT_OF(oldest_versions); i++)
        found = found == dlvsym(RTLD_NEXT, name, oldest_versions[i]) ? current : found;
    dlerror(); /* or the host would find our failed look-ups there */
    *known = found;
    return found;
}

/* Go waits without the C library, so a Go program that links it would get half of each clock. And
 * 32-bit musl has names of its own for the functions that wait. */
static bool can_reach_all_waits(void)
{
    return program_kind("/proc/self/exe") != PROGRAM_IN_GO &&
           (sizeof(long) == sizeof(int64_t) || dlsym(RTLD_DEFAULT, "gnu_get_libc_version"));
}

static struct clock_page *map_page(const char *path)
{
    const int fd = kernel_open(AT_FDCWD, path, O_RDWR | O_CLOEXEC);
    struct clock_page *mapped =
        fd < 0 ? MAP_FAILED : mmap(NULL, sizeof *mapped, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    kernel_close(fd);
    if (mapped == MAP_FAILED)
        return NULL;
    if (mapped->pid_namespace == kernel_stat(AT_FDCWD, "/proc/self/ns/pid", true).inode)
        return mapped;
    munmap(mapped, sizeof *mapped);
    return NULL;
}

/* An alarm outlives exec, but the waits of the program before have ended with it. */
static void drop_waits_from_before_exec(struct clock_page *mapped)
{
    const pid_t self = getpid();
    for (int i = 0; i < mapped->timers_used; i++) {
        struct shared_timer *timer = &mapped->timers[i];
        if (timer_state_of(timer->tag) >= TIMER_SET && timer->process == self && timer->thread)
            timer_give_back(timer);
    }
}

/* Other libraries may read the time before our constructor runs, so the first caller does this.
 * Sanitizers read it even before there is an environment, and get the machine's. */
struct clock_page *clock_page(void)
{
    static atomic_bool has_looked;
    if (has_looked || !environ || lookups_in_progress || atomic_exchange(&has_looked, true))
        return page;
    const int error = errno;
    const char *path = getenv(CLOCK_PAGE_VARIABLE);
    struct clock_page *mapped = path && path[0] && can_reach_all_waits() ? map_page(path) : NULL;
    if (mapped)
        drop_waits_from_before_exec(mapped);
    page = mapped;
    errno = error;
    return mapped;
}

__attribute__((constructor)) static void map_page_at_start(void)
{
    find_next(&machines_clock_gettime, "clock_gettime");
    clock_page();
}

bool is_wall_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI ||
           clock == CLOCK_REALTIME_ALARM;
}

static bool is_monotonic_clock(clockid_t clock)
{
    return clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE ||
           clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_BOOTTIME || clock == CLOCK_BOOTTIME_ALARM;
}

bool is_scenario_clock(clockid_t clock)
{
    return (is_wall_clock(clock) || is_monotonic_clock(clock)) && clock_page();
}

int64_t machine_reading(clockid_t clock)
{
    struct timespec now = {0};
    ((__typeof__(&clock_gettime))find_next(&machines_clock_gettime, "clock_gettime"))(clock, &now);
    return from_timespec(&now);
}

static int64_t move_on_by(int64_t step)
{
    for (;;) {
        int64_t before = page->elapsed;
        int64_t now = before < page->reading_limit ? before + step : before;
        const int64_t follows_until = page->follows_until;
        if (follows_until)
            now = later(now, earlier(machine_reading(CLOCK_MONOTONIC) + page->machine_offset,
                                     follows_until));
        if (now == before || atomic_compare_exchange_weak(&page->elapsed, &before, now))
            return now;
    }
}

int64_t elapsed_now(void)
{
    return move_on_by(0);
}

static int64_t offset_of(clockid_t clock)
{
    return is_wall_clock(clock) ? page->realtime_offset : page->monotonic_offset;
}

int64_t clock_reading(clockid_t clock)
{
    catch_up_with_work();
    const int64_t frozen_at = page->frozen_at;
    if (frozen_at != NOT_FROZEN)
        return offset_of(clock) + frozen_at;
    const int64_t now = move_on_by(MICROSECOND);
    if (now >= page->reading_limit)
        catch_up(false);
    return offset_of(clock) + now;
}

/* No real wait is shorter than this, and a loop of shorter ones would hardly move the clock. */
#define SHORTEST_WAIT (100 * MICROSECOND)

static int64_t deadline_from(int64_t now, int64_t duration)
{
    return duration <= 0 ? now : now + earlier(later(duration, SHORTEST_WAIT), END_OF_TIME - now);
}

int64_t deadline_after(int64_t duration)
{
    catch_up_with_work();
    return deadline_from(elapsed_now(), duration);
}

/* A frozen clock never reaches the reading, so the wait lasts for as long as it is away. */
int64_t moment_of(clockid_t clock, int64_t reading)
{
    const int64_t frozen_at = page->frozen_at;
    const int64_t now = elapsed_now();
    const int64_t shown = offset_of(clock) + (frozen_at == NOT_FROZEN ? now : frozen_at);
    return now + earlier(reading - later(shown, 0), END_OF_TIME - now);
}

int64_t deadline_at(clockid_t clock, int64_t reading)
{
    const int64_t moment = moment_of(clock, reading);
    const int64_t now = elapsed_now();
    return deadline_from(now, moment - now);
}

int64_t time_until(int64_t deadline)
{
    return later(deadline - elapsed_now(), 0);
}

int64_t join_time(int64_t seconds, int64_t nanoseconds)
{
    const int64_t most_seconds = NEVER / SECOND - 1; /* the year 2262 */
    if (seconds < 0 || nanoseconds < 0 || nanoseconds >= SECOND)
        return -1;
    return earlier(seconds, most_seconds) * SECOND + nanoseconds;
}
