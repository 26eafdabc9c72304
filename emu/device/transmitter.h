/* Where the module's bytes go: to the serial line, to the I2C buffer, or nowhere. */
#pragma once

#include "emu/device/device.h"

/* What a reply answers, where that is not an opcode. */
enum { REPLY_TO_KEY = 0x100, REPLY_TO_FULL_BUFFER };

static inline void device_emit(const struct device *device, const struct event *event)
{
    if (device->listener.hear)
        device->listener.hear(device->listener.context, event);
}

void transmitter_reply(struct device *device, int cause, const uint8_t *bytes, size_t count);
void transmitter_work(struct device *device);

/* False while the longest reply would not fit; the firmware then waits, as it would for a UART. */
bool transmitter_has_room(const struct device *device);
