/* The waits that libfaketime leaves out. Their deadlines are on its clock and the kernel would take
 * them for its own, so Python's Event.wait and C++'s wait_for would never return. */
#include "emu/preload/preload.h"

#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#if __SIZEOF_LONG__ == 8

#define NANOSECONDS 1000000000L

static bool is_left_to_us(void *next)
{
    Dl_info owner;
    return getenv("FAKETIME_TIMESTAMP_FILE") && dladdr(next, &owner) &&
           !strstr(owner.dli_fname, "faketime");
}

static const struct timespec *on_real_clock(void *_Atomic *next, clockid_t clock,
                                            const struct timespec *deadline, struct timespec *real)
{
    struct timespec faked;
    if (!is_left_to_us(*next) || clock_gettime(clock, &faked) != 0 ||
        syscall(SYS_clock_gettime, clock, real) != 0 || deadline->tv_sec > INT64_MAX / 2)
        return deadline;
    const long rest = real->tv_nsec + deadline->tv_nsec - faked.tv_nsec + NANOSECONDS;
    real->tv_sec += deadline->tv_sec - faked.tv_sec + rest / NANOSECONDS - 1;
    real->tv_sec = real->tv_sec < 0 ? 0 : real->tv_sec;
    real->tv_nsec = rest % NANOSECONDS;
    return real;
}

#define REAL_DEADLINE(name) on_real_clock(&next_##name, clock, deadline, &(struct timespec){0})

WRAP(int, sem_clockwait, (void *semaphore, clockid_t clock, const struct timespec *deadline))
{
    return CALL_NEXT(sem_clockwait, -1, semaphore, clock, REAL_DEADLINE(sem_clockwait));
}

WRAP(int, pthread_cond_clockwait,
     (void *condition, void *mutex, clockid_t clock, const struct timespec *deadline))
{
    return CALL_NEXT(pthread_cond_clockwait, ENOSYS, condition, mutex, clock,
                     REAL_DEADLINE(pthread_cond_clockwait));
}

WRAP(int, pthread_mutex_clocklock, (void *mutex, clockid_t clock, const struct timespec *deadline))
{
    return CALL_NEXT(pthread_mutex_clocklock, ENOSYS, mutex, clock,
                     REAL_DEADLINE(pthread_mutex_clocklock));
}

#endif
