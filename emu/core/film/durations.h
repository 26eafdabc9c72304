/* Every duration that can decide a verdict. docs/steps.md and docs/time.md state them for users. */
#pragma once

#include "emu/base/number.h"

/* Which screens are whole */

/* Bytes that are closer together than this came together. */
#define SHORTEST_STOP (100 * MICROSECOND)

/* A host may pause for this long in the midst of a screen, unless `gaps` says otherwise. */
#define USUAL_GAPS (20 * MILLISECOND)

/* A sleep always lasts a little longer than was asked, and much more so on the machine's clock. */
#define OVERSLEEP_ON_SCENARIOS_CLOCK (500 * MICROSECOND)
#define OVERSLEEP_ON_MACHINES_CLOCK (5 * MILLISECOND)

/* On the machine's clock, a host that is never found at rest has paused after this much more. */
#define LONGEST_HOLD_UP (150 * MILLISECOND)

/* A blank screen that is repainted sooner than this is only the gap after a clear. */
#define LONGEST_BLANK_GAP (75 * MILLISECOND)

/* What is seen */

/* A screen that stands for less has not been seen. */
#define SHORTEST_SEEN (10 * MILLISECOND)

/* Something must be missing for this long to be absent. */
#define SHORTEST_ABSENCE (250 * MILLISECOND)

/* A duration in a golden film may be off by this much. */
#define FILM_TOLERANCE (20 * MILLISECOND)

/* What a host may take */

/* What a program does at once, when something has woken it, is over within this time. One that
 * computes or sends for longer without a break is taken never to have one. */
#define LONGEST_REACTION (100 * MILLISECOND)

/* Once a host has taken an action, it has this long to change what was there before. A screen that
 * has been still for as long has settled. */
#define TIME_TO_ANSWER (250 * MILLISECOND)

/* A jump waits this long for the host to read its key, and so does `explore`. */
#define SLOWEST_POLL (1 * SECOND)

/* For a host to begin writing, or to end by itself before the next is started. */
#define TIME_FOR_HOST (2 * SECOND)

/* For a program that has been asked to end. */
#define TIME_TO_END (1 * SECOND)

#define TIME_FOR_HELPER (1 * MINUTE)

/* How long steps wait */

#define USUAL_TIMEOUT (2 * SECOND)
#define SETTLING_TIMEOUT (10 * SECOND)

/* A new golden is of a screen that has been still for this long. */
#define QUIET_FOR_GOLDEN (500 * MILLISECOND)

/* How long past its time-out a step waits for a screen that is still being painted, and `settle`
 * for the host's first. */
#define LONGEST_PAINTING (5 * SECOND)

/* What moves the clock */

/* Processor time that does not: after each wake-up, beside that for starting another program, and
 * until the host has opened its port. */
#define FREE_WORK (10 * MILLISECOND)
#define FREE_CHILD_START (50 * MILLISECOND)
#define FREE_START (1 * SECOND)
