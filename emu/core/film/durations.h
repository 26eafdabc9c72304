/* Every duration that decides what counts as seen. docs/steps.md states the same rules for users.
 */
#pragma once

#include "emu/base/number.h"

/* Bytes that are closer together than this came together. */
#define SHORTEST_STOP (100 * MICROSECOND)

/* A host may pause for this long in the midst of a screen, unless the step `gaps` says otherwise.
 */
#define USUAL_GAPS (20 * MILLISECOND)

/* A sleep always lasts a little longer than was asked, and much more so on the machine's clock. */
#define OVERSLEEP_ON_SCENARIOS_CLOCK (500 * MICROSECOND)
#define OVERSLEEP_ON_MACHINES_CLOCK (5 * MILLISECOND)

/* On the machine's clock, a host that is never found at rest has paused after this much more. */
#define LONGEST_HOLD_UP (150 * MILLISECOND)

/* A blank screen that is repainted sooner than this is only the gap after a clear. */
#define LONGEST_BLANK_GAP (75 * MILLISECOND)

/* A host that has sent for this long without a stop is taken never to stop. */
#define LONGEST_BURST (100 * MILLISECOND)

/* A screen that stands for less has not been seen. */
#define SHORTEST_SEEN (10 * MILLISECOND)

/* Something must be missing for this long to be absent. */
#define SHORTEST_ABSENCE (250 * MILLISECOND)

/* Once a host has taken an action, it has this long to change what was there before. */
#define TIME_TO_ANSWER (250 * MILLISECOND)

/* How long past its time-out a step waits for a screen that is still being painted. */
#define LONGEST_PAINTING (5 * SECOND)

/* Processor time that does not move the clock: after each wake-up, beside that for starting another
 * program, and until the host has opened its port. */
#define FREE_WORK (10 * MILLISECOND)
#define FREE_CHILD_START (50 * MILLISECOND)
#define FREE_START (1 * SECOND)

/* Work that a program does at once, when something has woken it, is over within this time. */
#define LONGEST_REACTION (100 * MILLISECOND)
