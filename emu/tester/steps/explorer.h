/* `explore`: gives the stepper the navigator's moves, each as an ordinary step, and lets the host
 * answer in between. The runner shortens the moves of a failure afterwards, in
 * emu/tester/runner/shrink.c. */
#pragma once

#include "emu/base/json.h"
#include "emu/tester/steps/navigator.h"
#include "emu/tester/steps/script.h"

/* What the last `explore` has done. It is kept, since a crash may come only as the host stops. */
struct walk {
    struct script_line line;
    int64_t made;        /* moves */
    struct buffer moves; /* a struct move for each step so far, with the waits for answers */
};

struct explorer {
    int64_t wanted;  /* moves */
    json_t *screens; /* a set of all that were reached */
    struct navigator navigator;
    int64_t next_shot;
    int64_t acted_at; /* when the last move was made; -1 if that was a wait */
    int64_t slowest_answer;
    int undoings[CUTS], undoing_count; /* the own moves with which it is to end */
    bool has_host, is_closing, is_in_own_move;
    struct buffer line;
};

/* Gives the stepper's next step. False when there are no more; the explorer is then gone. */
bool explorer_next_step(struct stepper *stepper, struct step *step);

/* For a step that was refused. True if it was an own move, which is then taken as not made. */
bool explorer_takes_back(struct stepper *stepper);

void explorer_free(struct stepper *stepper);
