/* Runs one scenario from its file to its result. */
#pragma once

#include "emu/base/loop.h"
#include "emu/runner/result.h"

struct test_options {
    bool update, strict, in_window;
    const char *out; /* the folder for what failures leave; or NULL */
};

/* Leaves the result pending if a signal stops it. */
void run_scenario(const struct test_case *test, const struct test_options *options,
                  struct loop *loop, struct result *result);
