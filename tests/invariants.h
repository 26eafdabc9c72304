/* What must hold of a device whatever it has been sent. The unit tests and the fuzzers share it. */
#pragma once

#include "emu/device/device.h"

/* NULL, or the one that is broken. */
const char *broken_invariant(const struct device *device);
