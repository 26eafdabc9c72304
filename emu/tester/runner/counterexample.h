/* What a failed run leaves for shrinking, if it failed while it was exploring. */
#pragma once

#include "emu/tester/runner/result.h"
#include "emu/tester/steps/scenario.h"

/* A zeroed one is empty. */
struct counterexample {
    struct buffer cause; /* the same for any two runs that fail in the same way */
    bool was_exploring;
    int64_t moves_made;
    struct buffer moves; /* each a struct move */
    struct buffer
        opening; /* the scenario up to the `explore`, as text that runs from the found file */
    struct buffer origins; /* as in a test case */
};

/* NAME.found.scn, under --out or else beside the scenario. For the caller to free. */
char *found_scenario_path(const struct test_case *test, const struct test_options *options);

/* Writes the scenario's lines before `end`, for a file at `path`. */
void counterexample_write_opening(struct counterexample *counterexample,
                                  const struct scenario *scenario, struct script_line end,
                                  int repetition, const char *path);

void counterexample_free(struct counterexample *counterexample);
