/* Runs one scenario from its file to its result. */
#ifndef EMU_RUNNER_SCENARIO_RUN_H
#define EMU_RUNNER_SCENARIO_RUN_H

#include "emu/base/loop.h"
#include "emu/runner/result.h"

struct test_options {
    bool update, strict, in_window;
};

/* Leaves the result pending if a signal stops it. */
void run_scenario(const char *path, const struct test_options *options, struct loop *loop,
                  struct result *result);

#endif
