/* The results as the JUnit XML that CI servers read. */
#ifndef EMU_RUNNER_JUNIT_H
#define EMU_RUNNER_JUNIT_H

#include "emu/runner/result.h"

bool write_junit(const struct results *results, const char *path, struct problem *problem);

#endif
