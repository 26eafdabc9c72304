/* The incoming line, the 80-byte buffer and its flow control, and the pace at which the firmware
 * empties it. */
#pragma once

#include "emu/device/device.h"

#define SAVED_BYTE_COST (10 * MILLISECOND) /* the pause that the MOS manual asks for */

/* Puts as many of `count` > 0 bytes on the serial line as it can take at this moment. */
size_t receiver_offer(struct device *device, const uint8_t *bytes, size_t count);

/* A byte has arrived whole. */
void receiver_accept(struct device *device, uint8_t byte, bool via_i2c);

void receiver_work(struct device *device);
int64_t receiver_next_time(const struct device *device);
