/* What must hold over a stretch of the film rather than at one moment: `always`, and `expect
 * never`.
 *
 * A rule reads the film as it grows, in each turn and just before its oldest shot is cut, so no run
 * is too long for it. A scenario's `never` steps are made rules before the first step. Until its
 * line is reached, such a rule only remembers the first shot that broke it. */
#pragma once

#include "emu/tester/steps/script.h"

/* The shot that a step chose, or that its failure is about. */
struct evidence {
    bool is_kept;
    int64_t number;
    struct shot shot;
};

struct rule {
    struct step step; /* the expectation */
    bool is_enforced;
    char *text;              /* of its line, once it is enforced */
    struct script_line line; /* the same, in a scenario */
    struct moment since;     /* shots that had gone by then are not its concern */
    bool missed_some;        /* the film was cut before it had read it */
    int64_t next_shot, next_whole, next_state;
    struct evidence breach;
};

/* A zeroed one is empty. */
struct rules {
    struct rule *each;
    int count;
};

/* Call before the first step, for each that is to come with STEP_BANS_TEXT. */
void rules_watch_for(struct stepper *stepper, const struct wanted_text *text);

/* Returns the enforced rule that is broken, after saying why in the stepper's report; or NULL.
 * `is_last` says that no more bytes will come. */
const struct rule *rules_check(struct stepper *stepper, bool is_last);

bool rules_are_enforced(const struct rules *rules);

/* Stops enforcing those that there are. */
void rules_relax(struct rules *rules);

void rules_free(struct stepper *stepper);

/* That time, or else the later one by which the host has answered all that was done to it. */
int64_t end_of_answer(struct stepper *stepper, int64_t end);

/* Waits for that, and until the camera has judged the film so far. */
enum outcome await_film(struct stepper *stepper, int64_t end);

/* Not in the language: a step that gives the rules the host's last answer. */
extern const struct step_kind last_look_step;
