/* clang's sanitizers ask for some functions by their symbol version, and would pass over ours,
 * which have none. So each is exported a second time, under the version that they ask for.
 * versions.map declares the versions. */
#include "emu/in_host/preload/time/clock.h"

#if defined __x86_64__ && defined __GLIBC__

#define VERSIONED(name, version, parameters, ...)                                                  \
    int wrap_##name parameters __asm__(#name);                                                     \
    WRAP(int, orbemu_versioned_##name, parameters)                                                 \
    {                                                                                              \
        return wrap_##name(__VA_ARGS__);                                                           \
    }                                                                                              \
    __asm__(".symver orbemu_versioned_" #name ", " #name "@" version);

/* clang-format off */
VERSIONED(pthread_cond_timedwait, CONDITION_VERSION, (void *condition, void *mutex, const struct timespec *when), condition, mutex, when)
VERSIONED(timer_create, TIMER_VERSION, (clockid_t clock, struct sigevent *event, timer_t *id), clock, event, id)
VERSIONED(timer_gettime, TIMER_VERSION, (timer_t id, struct itimerspec *answer), id, answer)
VERSIONED(timer_settime, TIMER_VERSION, (timer_t id, int flags, const struct itimerspec *setting, struct itimerspec *before), id, flags, setting, before)
/* clang-format on */

#endif
