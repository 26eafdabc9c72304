/* The locks, conditions, semaphores and queues that wait until a given time. Each is a row at the
 * end of this file. They are called with the wait's limit in place of the host's deadline. */
#include "emu/in_host/preload/time/clock.h"

#include <pthread.h>

/* No function tells which clock a condition was made for, and each C library keeps that in a place
 * of its own. It is the bit in which two new conditions differ. */
static clockid_t clock_of_condition(const void *condition)
{
    static _Atomic size_t place;
    static _Atomic uint8_t bit;
    if (!bit) {
        union {
            pthread_cond_t condition;
            uint8_t bytes[sizeof(pthread_cond_t)];
        } on_wall = {PTHREAD_COND_INITIALIZER}, monotonic = {PTHREAD_COND_INITIALIZER};
        pthread_condattr_t attributes;
        pthread_condattr_init(&attributes);
        pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
        pthread_cond_init(&monotonic.condition, &attributes);
        size_t at = 0;
        while (at + 1 < sizeof on_wall && on_wall.bytes[at] == monotonic.bytes[at])
            at++;
        place = at;
        bit = on_wall.bytes[at] ^ monotonic.bytes[at];
    }
    return ((const _Atomic uint8_t *)condition)[place] & bit ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

struct real_function {
    void *_Atomic address;
    _Atomic size_t time_size; /* of the seconds in its timespec */
};

/* On a 32-bit machine, glibc's function for 32-bit time copies the deadline, and so would not see
 * the limit change. Its twin for 64-bit time is called for both. */
static void *find_real(struct real_function *real, const char *name, const char *wide_name)
{
    if (real->address)
        return real->address;
    void *wide = sizeof(long) < sizeof(int64_t) ? dlsym(RTLD_NEXT, wide_name) : NULL;
    real->time_size = wide ? sizeof(int64_t) : sizeof(long);
    real->address = wide;
    return find_current(&real->address, name, CONDITION_VERSION);
}

static const void *begin_lock(struct timed_wait *wait, const struct real_function *real,
                              clockid_t clock, int64_t reading)
{
    static const struct wide_timespec long_ago;
    const int64_t deadline = deadline_at(clock, reading);
    const bool has_come = time_until(deadline) == 0;
    wait_begin(wait, has_come ? END_OF_TIME : deadline, wait_kind_on(clock));
    return has_come ? &long_ago : wait_limit(real->time_size);
}

/* Those that report through errno are the ones that a signal interrupts. */
static long end_lock(struct timed_wait *wait, long result)
{
    if (wait_end(wait, result == -1))
        errno = ETIMEDOUT;
    return result;
}

#define LIST(...) __VA_ARGS__

/* `parameters` and `arguments` are all but the deadline, in brackets. */
#define LOCK_ENTRY(type, entry, time_type, reading, name, wide_name, clock, parameters, arguments) \
    WRAP(type, entry, (LIST parameters, const time_type *when))                                    \
    {                                                                                              \
        static struct real_function real;                                                          \
        struct timed_wait wait;                                                                    \
        type (*call)(LIST parameters, const void *) = find_real(&real, #name, #wide_name);         \
        find_current(&next_##entry, #entry, CONDITION_VERSION);                                    \
        if (!call || !when || (reading) < 0 || !clock_page() || !is_scenario_clock(clock))         \
            return CALL_NEXT(entry, ENOSYS, LIST arguments, when);                                 \
        const void *limit = begin_lock(&wait, &real, clock, reading);                              \
        return (type)end_lock(&wait, call(LIST arguments, limit));                                 \
    }

#if __SIZEOF_LONG__ == 4 && defined __GLIBC__
#define WIDE_LOCK_ENTRY(type, name, wide_name, ...)                                                \
    LOCK_ENTRY(type, wide_name, struct wide_timespec,                                              \
               join_time(when->seconds, (int32_t)when->nanoseconds), name, wide_name, __VA_ARGS__)
#else
#define WIDE_LOCK_ENTRY(...)
#endif

#define LOCK(type, name, wide_name, ...)                                                           \
    LOCK_ENTRY(type, name, struct timespec, from_timespec(when), name, wide_name, __VA_ARGS__)     \
    WIDE_LOCK_ENTRY(type, name, wide_name, __VA_ARGS__)

/* clang-format off */
LOCK(int, pthread_cond_timedwait, __pthread_cond_timedwait64, clock_of_condition(condition), (void *condition, void *mutex), (condition, mutex))
LOCK(int, pthread_cond_clockwait, __pthread_cond_clockwait64, clock, (void *condition, void *mutex, clockid_t clock), (condition, mutex, clock))
LOCK(int, pthread_mutex_timedlock, __pthread_mutex_timedlock64, CLOCK_REALTIME, (void *mutex), (mutex))
LOCK(int, pthread_mutex_clocklock, __pthread_mutex_clocklock64, clock, (void *mutex, clockid_t clock), (mutex, clock))
LOCK(int, pthread_rwlock_timedrdlock, __pthread_rwlock_timedrdlock64, CLOCK_REALTIME, (void *lock), (lock))
LOCK(int, pthread_rwlock_timedwrlock, __pthread_rwlock_timedwrlock64, CLOCK_REALTIME, (void *lock), (lock))
LOCK(int, pthread_rwlock_clockrdlock, __pthread_rwlock_clockrdlock64, clock, (void *lock, clockid_t clock), (lock, clock))
LOCK(int, pthread_rwlock_clockwrlock, __pthread_rwlock_clockwrlock64, clock, (void *lock, clockid_t clock), (lock, clock))
LOCK(int, pthread_timedjoin_np, __pthread_timedjoin_np64, CLOCK_REALTIME, (unsigned long thread, void **result), (thread, result))
LOCK(int, pthread_clockjoin_np, __pthread_clockjoin_np64, clock, (unsigned long thread, void **result, clockid_t clock), (thread, result, clock))
LOCK(int, cnd_timedwait, __cnd_timedwait64, CLOCK_REALTIME, (void *condition, void *mutex), (condition, mutex))
LOCK(int, mtx_timedlock, __mtx_timedlock64, CLOCK_REALTIME, (void *mutex), (mutex))
LOCK(int, sem_timedwait, __sem_timedwait64, CLOCK_REALTIME, (void *semaphore), (semaphore))
LOCK(int, sem_clockwait, __sem_clockwait64, clock, (void *semaphore, clockid_t clock), (semaphore, clock))
LOCK(int, mq_timedsend, __mq_timedsend_time64, CLOCK_REALTIME, (int queue, const char *bytes, size_t count, unsigned priority), (queue, bytes, count, priority))
LOCK(ssize_t, mq_timedreceive, __mq_timedreceive_time64, CLOCK_REALTIME, (int queue, char *bytes, size_t room, unsigned *priority), (queue, bytes, room, priority))
/* clang-format on */
