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

#include <sys/time.h>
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
bool is_wall_clock(clockid_t clock);

/* What the C library would give. */
int64_t machine_reading(clockid_t clock);

/* These need a page. */
int64_t elapsed_now(void);
int64_t clock_reading(clockid_t clock);
int64_t deadline_after(int64_t duration);
int64_t deadline_at(clockid_t clock, int64_t reading);
int64_t time_until(int64_t deadline); /* 0 once it has come */

/* The same as deadline_at, but exact, and it may be in the past. */
int64_t moment_of(clockid_t clock, int64_t reading);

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

static inline int64_t from_timeval(const struct timeval *value)
{
    return join_time(value->tv_sec, earlier(later(value->tv_usec, -1), SECOND) * MICROSECOND);
}

static inline struct timeval to_timeval(int64_t value)
{
    return (struct timeval){(time_t)(value / SECOND), (suseconds_t)(value % SECOND / MICROSECOND)};
}

/* wake_signal.c */

/* Makes sure that our handler is there, whatever the host has done. */
void install_wake_handler(void);

/* Returns whether it was blocked before. Any signal that is on its way arrives during this call. */
bool block_wake_signal(bool blocked);

/* For a call that takes a signal mask, which must let our signal in. `mask` may be NULL. */
const sigset_t *without_wake_signal(const sigset_t *mask, sigset_t *copy);

void wake_signal_after_fork(void); /* in the child */

/* The signal would kill a program that has no handler yet, or never gets one. */
void wake_signal_before_exec(void);
void wake_signal_after_failed_exec(void);

/* waiting.c */

/* A timespec with 64-bit seconds, whatever the machine. */
struct wide_timespec {
    int64_t seconds, nanoseconds;
};

struct timed_wait {
    int error;        /* errno as the host left it */
    bool was_blocked; /* the host had our signal blocked */

    /* These are of a wait that a signal's handler has interrupted, to begin this one. */
    const struct timed_wait *outer;
    int64_t outer_deadline; /* or NEVER */
    enum wait_kind outer_kind;
};

void wait_begin(struct timed_wait *wait, int64_t deadline, enum wait_kind kind);

/* The kind of a wait until that clock shows a given time. */
static inline enum wait_kind wait_kind_on(clockid_t clock)
{
    return is_wall_clock(clock) ? WAIT_FOR_DATE : WAIT_FOR_DURATION;
}

/* For the signal's handler. */
void wait_note_wake(void);

/* A timespec for the current wait, which is far off until the deadline comes and zero from then on.
 * `time_size` is the size of the seconds in it. */
const void *wait_limit(size_t time_size);

/* True if the call failed only because its deadline had come. errno is then as it was before. */
bool wait_end(struct timed_wait *wait, bool has_failed);

/* False if one of the host's own signals ended it. errno is left as it was. */
bool sleep_until(int64_t deadline, enum wait_kind kind);

/* A slot of the page. Giving it back tells whether it had fired. */
struct shared_timer *timer_take(int64_t deadline, int64_t interval, pid_t thread,
                                enum wait_kind kind);
bool timer_give_back(struct shared_timer *timer);

/* system_calls.c. Sleeps while the word in the page has that value, or until a signal comes. If
 * orbemu has gone, it ends the process, whose clock would never move again. */
void wait_for_orbemu(_Atomic uint32_t *word, uint32_t value);

/* date.c. Sets the scenario's wall clock, and returns 0 or -1 as clock_settime does. */
int set_date(int64_t date);

/* alarms.c and kept_timers.c. Each timer of the host's is set and read as one of these. */

struct timer_setting {
    int64_t deadline; /* NEVER if it is off */
    int64_t interval; /* 0 if it fires once */
    bool follows_date;
};

static const struct timer_setting timer_off = {NEVER, 0, false};

/* Returns the setting from before, and changes nothing if `setting` is NULL. */
struct timer_setting alarm_swap(const struct timer_setting *setting);
