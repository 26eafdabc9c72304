/* Runs scenarios in parallel, each worker in a process of its own. */
#pragma once

#include "emu/tester/runner/console.h"
#include "emu/tester/runner/scenario_run.h"

/* Fills in the results, and keeps the console up to date unless that is NULL. Returns 0, or the
 * signal that stopped it, or -1 on a problem. */
int run_in_workers(struct results *results, int jobs, const struct test_options *options,
                   struct console *console, struct problem *problem);
