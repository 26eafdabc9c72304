#include "emu/host/clock.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/host/environment.h"

void host_clock_set(struct host_clock *clock, const struct tm *local, bool is_frozen, int64_t now)
{
    host_clock_free(clock);
    *clock =
        (struct host_clock){.is_set = true, .is_frozen = is_frozen, .local = *local, .set_at = now};
}

/* Debian keeps it beside the C library. For the caller to free; or NULL. */
static char *find_faketime(void)
{
    const char *chosen = getenv("ORBEMU_FAKETIME");
    if (chosen)
        return realpath(chosen, NULL);
    Dl_info c_library = {.dli_fname = ""};
    dladdr(dlsym(RTLD_NEXT, "getpid"), &c_library);
    char *beside = path_folder(c_library.dli_fname);
    const char *const folders[] = {beside, "/usr/local/lib", "/usr/lib64", "/usr/lib"};
    char *found = NULL;
    for (int i = 0; i < 2 * COUNT_OF(folders) && !found; i++) {
        char *path =
            must_format("%s%s/faketime/libfaketimeMT.so.1", i % 2 ? "/usr" : "", folders[i / 2]);
        found = realpath(path, NULL);
        free(path);
    }
    free(beside);
    return found;
}

static void use_zone(const char *zone)
{
    if (zone)
        setenv("TZ", zone, 1);
    else
        unsetenv("TZ");
    tzset();
}

static bool begin(struct host_clock *clock, const char *zone, struct problem *problem)
{
    char *own_zone = getenv("TZ") ? must_strdup(getenv("TZ")) : NULL;
    struct tm local = clock->local;
    local.tm_isdst = -1;
    use_zone(zone);
    clock->start = mktime(&local);
    use_zone(own_zone);
    free(own_zone);
    clock->has_begun = true;
    return (local.tm_hour == clock->local.tm_hour && local.tm_min == clock->local.tm_min) ||
           FAIL(problem, "the clocks skip that time in the host's time zone");
}

/* A frozen clock is a time, and a running one its distance from the machine's. */
static bool publish(const struct host_clock *clock, int64_t now, struct problem *problem)
{
    const int64_t passed = clock->is_frozen ? clock->advanced : now - clock->set_at;
    const long long seconds = clock->start + passed / SECOND;
    struct timespec real;
    clock_gettime(CLOCK_REALTIME, &real);
    char *text =
        clock->is_frozen
            ? must_format("%lld.%06d\n", seconds, (int)(passed % SECOND / MICROSECOND))
            : must_format("%+.6f\n", (double)(seconds - real.tv_sec) +
                                         (double)(passed % SECOND - real.tv_nsec) / SECOND);
    const bool ok = file_write(clock->file, text, strlen(text), problem);
    free(text);
    return ok;
}

/* Left to make these itself, libfaketime would leave them behind when a host is killed, and its
 * setenv would hide our settings from bash. All bits set means that no process has started yet. */
static bool make_shared_state(struct host_clock *clock, const char *folder, struct problem *problem)
{
    uint8_t unused[4 * KIB];
    memset(unused, 0xFF, sizeof unused);
    clock->shared = must_format("/%s", path_name(folder));
    sem_t *lock = sem_open(clock->shared, O_CREAT | O_EXCL, 0600, 1);
    const int memory =
        lock == SEM_FAILED ? -1 : shm_open(clock->shared, O_CREAT | O_EXCL | O_RDWR, 0600);
    const bool ok = (memory >= 0 && write_all(memory, unused, sizeof unused)) ||
                    FAIL(problem, "`clock` needs room in /dev/shm: %s", strerror(errno));
    if (memory >= 0)
        close(memory);
    if (lock != SEM_FAILED)
        sem_close(lock);
    return ok;
}

bool host_clock_apply(struct host_clock *clock, struct variables *variables, const char *folder,
                      int64_t now, struct problem *problem)
{
    /* Without the last, every file's age would jump with the clock. */
    static const char *const settings[] = {"FAKETIME_NO_CACHE=1", "FAKETIME_FMT=%s",
                                           "FAKETIME_DONT_FAKE_MONOTONIC=0", "NO_FAKE_STAT=1"};
    if (!clock->is_set)
        return true;
    char *library = find_faketime();
    if (!library)
        return FAIL(problem, "`clock` needs libfaketime: install the package libfaketime, or set "
                             "ORBEMU_FAKETIME to the path of libfaketimeMT.so.1");
    add_preload(variables, library);
    free(library);
    if (!clock->shared && !make_shared_state(clock, folder, problem))
        return false;
    clock->file = clock->file ? clock->file : path_join(folder, "clock");
    variables_add(variables, must_format("FAKETIME_SHARED=%s %s", clock->shared, clock->shared));
    variables_add(variables, must_format("FAKETIME_TIMESTAMP_FILE=%s", clock->file));
    for (int i = 0; i < COUNT_OF(settings); i++)
        variables_add(variables, must_strdup(settings[i]));
    return (clock->has_begun || begin(clock, variables_get(variables, "TZ"), problem)) &&
           publish(clock, now, problem);
}

bool host_clock_advance(struct host_clock *clock, int64_t duration, int64_t now,
                        struct problem *problem)
{
    clock->advanced += duration;
    return !clock->has_begun || publish(clock, now, problem);
}

void host_clock_free(struct host_clock *clock)
{
    if (clock->shared) {
        sem_unlink(clock->shared);
        shm_unlink(clock->shared);
    }
    free(clock->shared);
    free(clock->file);
    *clock = (struct host_clock){0};
}
