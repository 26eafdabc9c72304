/* The module as an I2C slave, a transaction at a time. Addresses are 8-bit, as in the manuals;
 * the lowest bit is ignored. Under real timing a transaction moves the device's time on. */
#pragma once

#include "emu/device/device.h"

enum i2c_result { I2C_ACKNOWLEDGED, I2C_ADDRESS_NAK, I2C_DATA_NAK };

/* Whether the module would acknowledge the address. A probe is no fault, so this never warns. */
bool i2c_answers(const struct device *device, uint8_t address);

enum i2c_result i2c_write(struct device *device, uint8_t address, const uint8_t *bytes,
                          size_t count);
enum i2c_result i2c_read(struct device *device, uint8_t address, uint8_t *bytes, size_t count);
