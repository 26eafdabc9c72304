/* The scenario's clock, as orbemu and the library in each process share it. It is a small file that
 * they all map. emu/core/clock/scheduler.h explains the whole design.
 *
 * A process reads the time here, and notes here when each of its timed waits is to end. orbemu
 * moves the time, and ends a wait by sending its thread WAKE_SIGNAL. All times are in nanoseconds.
 *
 * orbemu may be kept from a processor while a program runs on, and would then find several writes
 * and the work between them all at once. So a program asks it to catch up, and waits until it has,
 * wherever the order matters: time/catching_up.h lists those places. */
#pragma once

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define CLOCK_PAGE_VARIABLE "ORBEMU_CLOCK"

/* Debuggers pass this signal on silently, and hardly any program waits for one of its own. */
#define WAKE_SIGNAL SIGVTALRM

/* A program ends orbemu's sleep with this one. A stray one kills nobody. */
#define REQUEST_SIGNAL SIGURG

/* This file lies beside the page, and stands in for /proc/uptime. */
#define UPTIME_ENDING ".uptime"

enum { MOST_TIMERS = 4096, MOST_TIMER_RECORDS = 1024, NOT_FROZEN = -1 };

/* A timer's owner takes it from FREE to SET, and frees it again. orbemu alone takes it from SET to
 * FIRED. It is FIRING while the signal is being sent, and the owner may not leave its wait until
 * that has come: it would interrupt whatever it did next. */
enum timer_state { TIMER_FREE, TIMER_FILLING, TIMER_SET, TIMER_FIRING, TIMER_FIRED, TIMER_STATES };

enum wait_kind {
    WAIT_FOR_DURATION,
    WAIT_FOR_DATE,   /* its deadline moves when a program sets the date */
    WAIT_FOR_TIMERS, /* of the library's own thread; orbemu ends it early if no other is left */
};

/* One thread's timed wait, or one process's alarm. */
struct shared_timer {
    /* A serial number times TIMER_STATES, plus the state. The number tells a timer from a later one
     * in the same slot, and orders those that are due together. */
    _Atomic uint64_t tag;
    _Atomic int64_t deadline;
    int64_t interval;        /* of an alarm that repeats; or 0 */
    int32_t process, thread; /* `thread` is 0 for an alarm, which ends in SIGALRM */
    _Atomic int32_t signals_sent;
    int32_t kind; /* an enum wait_kind */
};

/* A POSIX timer or a timer descriptor. Several processes may share a descriptor, so its setting is
 * kept here. time/kept_timers.c fires them; orbemu does not read these. */
struct timer_record {
    _Atomic uint32_t serial;
    _Atomic uint32_t held_at; /* `records_made` when a process last found that it had the timer */
    int32_t clock;
    _Atomic uint32_t follows_date;
    _Atomic int64_t deadline, interval;
    _Atomic uint64_t ticks; /* since the last were taken */
};

struct clock_page {
    _Atomic int64_t elapsed; /* the time that deadlines are given in */

    /* Each reading adds a microsecond, up to this limit, since some programs spin until the time
     * changes. The limit keeps a process from running far ahead of the module. */
    _Atomic int64_t reading_limit;

    /* While all processes wait at the real pace, the time follows the machine's monotonic clock
     * plus this offset, as far as `follows_until`. That is 0 at all other times. */
    _Atomic int64_t machine_offset, follows_until;

    /* A program's clocks show `elapsed`, or else `frozen_at`, plus one of these offsets. */
    _Atomic int64_t frozen_at;
    _Atomic int64_t monotonic_offset, realtime_offset;
    _Atomic uint32_t dates_set; /* by programs */

    /* A request to catch up takes the next number, and is over when that has been served. */
    _Atomic uint32_t requests, requests_served;
    _Atomic uint32_t hears_requests; /* not while the time is the machine's */
    _Atomic uint32_t has_waited;     /* a program that asks has done so since it last wrote */
    _Atomic uint32_t has_unread_keys;
    _Atomic uint32_t has_own_ptys;  /* a program has made one, as a mock serial device does */
    _Atomic uint32_t has_sent_stop; /* one program to another, since all were last at rest */
    _Atomic uint32_t rests; /* counts up when all are asleep, and all their bytes have been read */

    uint64_t pid_namespace; /* in another, our process numbers would mean nothing to orbemu */
    int32_t orbemu;
    atomic_int timers_used; /* no slot from this one on has ever been taken */
    _Atomic uint64_t timers_made;
    struct shared_timer timers[MOST_TIMERS];

    _Atomic uint32_t records_made;
    _Atomic uint32_t record_changes; /* the library's threads sleep on this */
    struct timer_record records[MOST_TIMER_RECORDS];
};

static inline enum timer_state timer_state_of(uint64_t tag)
{
    return (enum timer_state)(tag % TIMER_STATES);
}

static inline uint64_t timer_tag_with(uint64_t tag, enum timer_state state)
{
    return tag - tag % TIMER_STATES + state;
}

/* False if the timer no longer has that tag. */
static inline bool timer_change(struct shared_timer *timer, uint64_t tag, enum timer_state state)
{
    return atomic_compare_exchange_strong(&timer->tag, &tag, timer_tag_with(tag, state));
}
