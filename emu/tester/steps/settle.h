/* Waiting for a still screen, for `settle` and for a new golden. */
#pragma once

#include "emu/tester/steps/step.h"

struct settling {
    /* Set these, and zero the rest. */
    const struct masks *masks;
    int64_t quiet;             /* how long the screen, outside those, must be still */
    int64_t deadline;          /* by when it must have become so */
    int64_t old_screen_due;    /* the earliest that a screen from before the last action will do */
    bool follows_expectations; /* it also ends when the expectations before it stop holding */

    bool has_begun, is_old;
    int64_t next; /* the last screen that it read, which may have grown longer since */
    struct frame still;
    int64_t still_since;
    unsigned first_met; /* a bit for each of those that held of the first screen */
};

/* The screen is then the step's evidence. */
enum outcome settle(struct stepper *stepper, struct settling *settling);
