/* How much of the programs' processor time moves the scenario's clock.
 *
 * The length of a short piece of work differs from run to run, so it is free: a host that only
 * paints and sleeps then has the same times on every run. What goes beyond the allowances is owed,
 * and is paid as the clock moves. durations.h has the allowances. */
#pragma once

#include "emu/core/clock/process_tree.h"

struct work {
    int64_t free;           /* what is left of this wake-up's allowance */
    int64_t free_start;     /* and of a start's, which ends when the host begins */
    bool has_started_child; /* in this wake-up */
    int64_t owed;
};

/* Call when the programs come to rest. What they have not used is not saved up. */
void work_renew(struct work *work);

/* While no host has begun, nobody is there to notice how long a start takes. */
void work_begin_start(struct work *work);
void work_end_start(struct work *work);

/* Adds the work that a look has found. Returns how far the clock is to move now, which is `room` at
 * most. */
int64_t work_count(struct work *work, struct tree_look look, int64_t room);
