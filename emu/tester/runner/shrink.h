/* Shortens the moves of an `explore` that failed, by running the scenario again with fewer.
 *
 * Each attempt is a scenario of its own: the lines before the `explore`, and then the moves as
 * plain steps. So the one that is left at the end is exactly what was seen to fail. */
#pragma once

#include "emu/tester/runner/scenario_run.h"

/* `result` is that of the run which failed, and `counterexample` what it left. */
void shrink_counterexample(const struct test_case *test, const struct test_options *options,
                           struct loop *loop, const struct counterexample *counterexample,
                           struct result *result);
