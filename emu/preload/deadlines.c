/* Waits until a time on libfaketime's clock. It leaves some out, so that Python's Event.wait would
 * never return, and gets others wrong while frozen, so that time.sleep would not sleep. */
#include "emu/preload/preload.h"

#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#if __SIZEOF_LONG__ == 8

#define NANOSECONDS 1000000000L

static bool is_faked(void)
{
    return getenv("FAKETIME_TIMESTAMP_FILE") != NULL;
}

static bool is_left_to_us(void *next)
{
    Dl_info owner;
    return is_faked() && dladdr(next, &owner) && !strstr(owner.dli_fname, "faketime");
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

WRAP(int, sem_timedwait, (void *semaphore, const struct timespec *deadline))
{
    return is_faked() && NEXT(sem_clockwait)
               ? wrap_sem_clockwait(semaphore, CLOCK_REALTIME, deadline)
               : CALL_NEXT(sem_timedwait, -1, semaphore, deadline);
}

/* Never zero, which would disarm a timer. */
static struct timespec time_until(clockid_t clock, struct timespec deadline)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    const long rest = deadline.tv_nsec - now.tv_nsec + NANOSECONDS;
    const struct timespec left = {deadline.tv_sec - now.tv_sec + rest / NANOSECONDS - 1,
                                  rest % NANOSECONDS};
    return left.tv_sec < 0 || (left.tv_sec == 0 && left.tv_nsec == 0) ? (struct timespec){0, 1}
                                                                      : left;
}

WRAP(int, clock_nanosleep,
     (clockid_t clock, int flags, const struct timespec *time, struct timespec *rest))
{
    if (!(flags & TIMER_ABSTIME) || !is_faked())
        return CALL_NEXT(clock_nanosleep, ENOSYS, clock, flags, time, rest);
    const struct timespec left = time_until(clock, *time);
    return CALL_NEXT(clock_nanosleep, ENOSYS, clock, 0, &left, NULL);
}

/* Which clock the timer is on does not matter: libfaketime gives them all one reading. */
WRAP(int, timerfd_settime,
     (int fd, int flags, const struct itimerspec *time, struct itimerspec *old))
{
    if (!(flags & TIMER_ABSTIME) || !is_faked() ||
        !(time->it_value.tv_sec || time->it_value.tv_nsec))
        return CALL_NEXT(timerfd_settime, -1, fd, flags, time, old);
    const struct itimerspec left = {time->it_interval, time_until(CLOCK_MONOTONIC, time->it_value)};
    return CALL_NEXT(timerfd_settime, -1, fd, 0, &left, old);
}

#endif
