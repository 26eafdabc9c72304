/* The results as the JUnit XML that CI servers read. */
#pragma once

#include "emu/tester/runner/result.h"

bool write_junit(const struct results *results, const char *path, struct problem *problem);
