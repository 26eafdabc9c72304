/* Runs one scenario from its file to its result. */
#pragma once

#include "emu/base/loop.h"
#include "emu/tester/runner/counterexample.h"

/* Leaves the result pending if a signal stops it. */
void run_scenario(const struct test_case *test, const struct test_options *options,
                  struct loop *loop, struct result *result);

/* The same, but it leaves what an `explore` finds as it is. */
void run_scenario_once(const struct test_case *test, const struct test_options *options,
                       struct loop *loop, struct result *result,
                       struct counterexample *counterexample);
