/* Runs one scenario from its file to its result. */
#pragma once

#include "emu/base/loop.h"
#include "emu/runner/result.h"

struct test_options {
    bool update, strict, in_window, keeps_film;
};

/* Leaves the result pending if a signal stops it. */
void run_scenario(const char *path, const struct test_options *options, struct loop *loop,
                  struct result *result);
