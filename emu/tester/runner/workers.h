/* Runs scenarios in parallel, each worker in a process of its own. */
#pragma once

#include "emu/tester/runner/scenario_run.h"

/* Fills in the results, calling `progress` after each. Returns 0, or the signal that stopped it,
 * or -1 on a problem. */
int run_in_workers(struct results *results, int jobs, const struct test_options *options,
                   void (*progress)(void *context), void *context, struct problem *problem);
