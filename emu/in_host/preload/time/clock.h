/* The scenario's clock, from inside a process.
 *
 * Every function that reads the time or waits for it has a version in this folder. Without a clock
 * page in the environment, each just calls the C library's own. With one, a timed wait goes like
 * this:
 *
 *     wait_begin(&wait, deadline);      notes the deadline in the page
 *     result = the same wait, endless;  orbemu's signal interrupts it when the time has come
 *     wait_end(&wait, ...);             tells that signal from the host's own, and hides it
 *
 * Locks and conditions go back to sleep after a signal, but read their deadline again first. They
 * are given `wait_limit` as that deadline, and the signal's handler sets it to the past.
 *
 * A deadline is a value of the page's `elapsed`. */
#pragma once

#include <time.h>

#include "emu/base/number.h"
#include "emu/in_host/preload/clock_page.h"
#include "emu/in_host/preload/preload.h"

/* On a 32-bit machine many functions have a second name for 64-bit time. wide_time.c compiles their
 * files again with the names redefined, so these macros expand a name before they use it. */
#define WRAP_TIME(...) WRAP(__VA_ARGS__)
#define NEXT_TIME(name) NEXT(name)
#define CALL_NEXT_TIME(...) CALL_NEXT(__VA_ARGS__)
#define OUR_TIME(name) OUR(name)
#define OUR(name) wrap_##name

/* This model of thread-local storage never allocates, so a signal's handler may use it. */
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

#define CONDITION_VERSION "GLIBC_2.3.2"

/* For the POSIX timer functions, whose first versions took another type of timer. */
#define TIMER_VERSION "GLIBC_2.3.3"
#define CALL_TIMER(...) CALL_CURRENT(TIMER_VERSION, __VA_ARGS__)
#define CALL_CURRENT(version, name, ...)                                                           \
    (find_current(&next_##name, #name, version) ? NEXT(name)(__VA_ARGS__) : (errno = ENOSYS, -1))

/* clock.c */

/* Like find_next. Before glibc 2.36, that gives a function's oldest version and not its current. */
void *find_current(void *_Atomic *known, const char *name, const char *version);

/* NULL if this process keeps the machine's clock. */
struct clock_page *clock_page(void);

/* False for the clocks of processor time, and for all clocks if there is no page. */
bool is_scenario_clock(clockid_t clock);

/* What the C library would give. */
int64_t machine_reading(clockid_t clock);

/* These need a page. */
int64_t elapsed_now(void);
int64_t clock_reading(clockid_t clock);
int64_t deadline_after(int64_t duration);
int64_t deadline_at(clockid_t clock, int64_t reading);
int64_t time_until(int64_t deadline); /* 0 once it has come */

/* Conditions and timer descriptors do not tell which clock they are on. The wall clock and the
 * monotonic one are decades apart, so a time belongs to the one that it is nearer to. */
clockid_t clock_nearest(int64_t reading);

/* Gives -1 for a time that the C library would refuse. */
int64_t join_time(int64_t seconds, int64_t nanoseconds);

static inline int64_t from_timespec(const struct timespec *value)
{
    return value ? join_time(value->tv_sec, value->tv_nsec) : -1;
}

static inline struct timespec to_timespec(int64_t value)
{
    return (struct timespec){.tv_sec = (time_t)(value / SECOND), .tv_nsec = (long)(value % SECOND)};
}

/* waiting.c */

/* A timespec with 64-bit seconds, whatever the machine. */
struct wide_timespec {
    int64_t seconds, nanoseconds;
};

struct timed_wait {
    int error;              /* errno as the host left it */
    bool was_blocked;       /* the host had our signal blocked */
    int64_t outer_deadline; /* of a wait that a signal's handler has interrupted; or NEVER */
};

void wait_begin(struct timed_wait *wait, int64_t deadline);

/* A timespec for the current wait, which is far off until the deadline comes and zero from then on.
 * `time_size` is the size of the seconds in it. */
const void *wait_limit(size_t time_size);

/* True if the call failed only because its deadline had come. errno is then as it was before. */
bool wait_end(struct timed_wait *wait, bool has_failed);

/* For a call that takes a signal mask, which must let our signal in. `mask` may be NULL. */
const sigset_t *without_wake_signal(const sigset_t *mask, sigset_t *copy);

/* False if one of the host's own signals ended it. errno is left as it was. */
bool sleep_until(int64_t deadline);

/* A slot of the page. Giving it back tells whether it had fired. */
struct shared_timer *timer_take(int64_t deadline, int64_t interval, pid_t thread);
bool timer_give_back(struct shared_timer *timer);

/* system_calls.c. Sleeps while the word in the page has that value, or until a signal comes. False
 * if orbemu has gone. */
bool wait_for_orbemu(_Atomic uint32_t *word, uint32_t value);

/* alarms.c and timer_thread.c. Each timer of the host's is set and read as one of these. */

struct timer_setting {
    int64_t deadline; /* NEVER if it is off */
    int64_t interval; /* 0 if it fires once */
};

static const struct timer_setting timer_off = {NEVER, 0};

/* Each returns the setting from before, and changes nothing if `setting` is NULL. */
struct timer_setting alarm_swap(const struct timer_setting *setting);
struct timer_setting timerfd_swap(int fd, const struct timer_setting *setting);
struct timer_setting kept_timer_swap(timer_t id, const struct timer_setting *setting);

/* -1 for a timer that the kernel keeps. */
clockid_t kept_timer_clock(timer_t id);

/* Whether there is room to keep this descriptor's timer. */
bool timerfd_keep(int fd);
void timerfd_before_close(int fd);
