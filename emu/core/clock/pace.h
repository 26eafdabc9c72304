/* The part of the scheduler that moves the time while the programs rest: in a jump at the fast
 * pace, and in step with the machine at the real one. This header is for scheduler.c alone. */
#pragma once

#include "emu/core/clock/scheduler.h"

/* How far readings alone may move the time between two looks. */
#define READING_ALLOWANCE (500 * MICROSECOND)

/* The machine's time between looks. Nothing tells us of a program that the world outside has woken,
 * so those at rest are looked at too. */
#define FIRST_PAUSE (10 * MICROSECOND)
#define LONGEST_PAUSE (1 * MILLISECOND)
#define PAUSE_AT_REST (20 * MILLISECOND)
#define PAUSE_ON_MACHINES_CLOCK (5 * MILLISECOND)

/* Whether the time is the scenario's own, and not the machine's. */
bool pace_keeps_time(const struct scheduler *scheduler);

/* When a step, a timer or anything else is next due. */
int64_t pace_next_due(struct scheduler *scheduler);

/* Moves the module and the page to that time, or to where readings have brought the page. */
void pace_move_clock(struct scheduler *scheduler, int64_t time);
void pace_allow_readings(struct scheduler *scheduler);

/* While `until` is not 0, programs that read the time see it run with the machine's. */
void pace_let_page_follow_machine(struct scheduler *scheduler, int64_t until);
