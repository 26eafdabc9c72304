/* What a scenario keeps for its `expect film` steps. */
#pragma once

#include "emu/tester/scenes/scenes.h"
#include "emu/tester/steps/step.h"

/* A zeroed one keeps nothing. */
struct golden_films {
    bool are_expected;
    struct scenes actions; /* since the last such step, with the film's own times */
    struct moment start;   /* where that one ended; zeros if there was none */

    /* For the report of one that failed. */
    struct film_text {
        struct buffer text;
        int line; /* of the first difference */
    } expected, actual;
    struct buffer advice; /* on what to mask, if it was only just made */
};

/* Call as a step begins to act. */
void golden_films_note_action(struct stepper *stepper);
void golden_films_free(struct golden_films *films);
