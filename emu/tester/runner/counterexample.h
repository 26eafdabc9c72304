/* What a failed run leaves for shrinking, if the moves of an `explore` may be to blame. */
#pragma once

#include "emu/tester/runner/result.h"
#include "emu/tester/steps/scenario.h"
#include "emu/tester/steps/stepper.h"

/* A zeroed one is empty. */
struct counterexample {
    struct buffer cause; /* the same for any two runs that fail in the same way */
    bool has_moves;
    int64_t moves_made;
    bool came_later;     /* the failure, than the last move */
    struct buffer moves; /* each a struct move */
    struct own_moves own_moves;

    /* The lines before the `explore`, and those after it as far as the failure. */
    struct buffer opening, ending;
    char *folder_after_opening;
    struct buffer origins; /* as in a test case */
};

/* NAME.found.scn, under --out or else beside the scenario. For the caller to free. */
char *found_scenario_path(const struct test_case *test, const struct test_options *options);

/* Keeps the stepper's walk, for a file at `path`. `last` is the line that the scenario has reached.
 */
void counterexample_keep(struct counterexample *counterexample, const struct scenario *scenario,
                         const struct stepper *stepper, struct script_line last, const char *path);

/* Writes the scenario with these moves in place of the `explore`. */
void counterexample_write(const struct counterexample *counterexample, const struct move *moves,
                          int count, struct buffer *text);

void counterexample_free(struct counterexample *counterexample);
