/* After --update, shows that the new goldens hold. */
#pragma once

#include "emu/tester/runner/scenario_run.h"

/* Runs each scenario again that passed and names a golden that was written. One that now fails has
 * its result replaced. Returns as run_in_workers does. */
int rerun_with_new_goldens(struct results *results, int jobs, const struct test_options *options,
                           struct problem *problem);
