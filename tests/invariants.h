/* What must hold of a device whatever it has been sent. The unit tests and the fuzzers share it. */
#ifndef TESTS_INVARIANTS_H
#define TESTS_INVARIANTS_H

#include "emu/device/device.h"

/* NULL, or the one that is broken. */
const char *broken_invariant(const struct device *device);

#endif
