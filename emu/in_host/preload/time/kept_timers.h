/* POSIX timers and timer descriptors. Only a process that has one can make it fire, so each such
 * process gets a thread of ours. That sleeps on the scenario's clock until the next is due, and
 * then has the kernel's timer fire at once. The signal, the callback or the count is thus the real
 * thing.
 *
 *     timer_records.c   the settings, in the clock page
 *     kept_timers.c     the timers that this process has, and the thread
 *     timers.c          the C library's functions that set and read them */
#pragma once

#include "emu/in_host/preload/time/clock.h"

/* timer_records.c */

/* A timer that is off; or NULL if too many are in use. */
struct timer_record *record_make(clockid_t clock);

/* Keeps it from being made anew for another timer. */
void record_hold(struct timer_record *record);

/* Returns the setting from before, and changes nothing if `setting` is NULL. */
struct timer_setting record_swap(struct timer_record *record, const struct timer_setting *setting);

/* Moves the deadline on if it has come, and returns how often it had. Only one caller gets those.
 */
uint64_t record_take_ticks(struct timer_record *record, int64_t now);

/* Has every process's thread look at its timers again. */
void announce_timer_change(void);

/* A descriptor says itself which record is its own, so it may be duplicated and inherited. The
 * first also turns the kernel's timer off and clears its count. The second gives NULL for none of
 * ours. */
void descriptor_mark(int fd, const struct timer_record *record);
struct timer_record *descriptor_record(int fd);

void descriptor_fire(int fd, struct timer_record *record, uint64_t ticks);

/* kept_timers.c */

/* False if there is no room. */
bool keep_descriptor(int fd, struct timer_record *record);

/* NULL for a timer that the kernel keeps. */
struct timer_record *posix_timer_record(timer_t id);

void kept_timers_after_fork(void); /* in the child */
