/* orbemu's side of the timers in the clock page. */
#pragma once

#include "emu/core/clock/process_tree.h"
#include "emu/in_host/preload/clock_page.h"

/* The earliest deadline that has yet to fire; or NEVER. */
int64_t timers_next_deadline(struct clock_page *page);

/* Fires the one that has been due for longest. False if none is due. */
bool timers_fire_next(struct clock_page *page, struct process_tree *tree);

/* Call after each full look. Frees the timers of threads that have gone, adopts a process that has
 * a timer and is not in the tree, and signals again a thread that has slept through its signal.
 * True if it sent any. */
bool timers_tend(struct clock_page *page, struct process_tree *tree);
