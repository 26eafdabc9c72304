/* The module's main loop: it reads text and commands, and decides whether a command is carried
 * out and whether it is saved. */
#pragma once

#include "emu/device/device.h"

/* What happens at power-up, once the settings have been loaded. */
void firmware_start(struct device *device);

/* Reads one item at most from `count` > 0 bytes, and returns how many it used. */
size_t firmware_read(struct device *device, const uint8_t *bytes, size_t count, int64_t offset,
                     bool via_i2c);

/* True if this byte, read next, is on its way to the non-volatile memory. */
bool firmware_will_save(const struct device *device, uint8_t byte);
