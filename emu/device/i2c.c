#include "emu/device/i2c.h"

#include <string.h>

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/keypad.h"
#include "emu/device/receiver.h"
#include "emu/device/transmitter.h"

#define I2C_BYTE_TIME (90 * MICROSECOND) /* nine bits at 100 kHz */

enum { ADDRESS_BITS = 0xFE };

bool i2c_answers(const struct device *device, uint8_t address)
{
    const uint8_t own = device->settings.i2c_address;
    return device->powered && (device->jumpers & JUMPER_I2C) && own != 0 &&
           (address & ADDRESS_BITS) == own;
}

static void clock_one_byte(struct device *device)
{
    if (device->real_timing)
        device_run(device, device->now + I2C_BYTE_TIME, NULL, 0);
}

static bool call_address(struct device *device, uint8_t address)
{
    clock_one_byte(device);
    if (!i2c_answers(device, address))
        diagnose_address(device, address);
    return i2c_answers(device, address);
}

enum i2c_result i2c_write(struct device *device, uint8_t address, const uint8_t *bytes,
                          size_t count)
{
    const int64_t began_at = device->now;
    if (!call_address(device, address))
        return I2C_ADDRESS_NAK;
    hints_see_i2c_write(device, bytes, count);
    for (size_t i = 0; i < count; i++) {
        clock_one_byte(device);
        if (device->receiver.fill == BUFFER_SIZE) {
            diagnose_i2c_overflow(device, i, count);
            return I2C_DATA_NAK;
        }
        receiver_accept(device, bytes[i], true);
    }
    if (count)
        pace_see_i2c(device, false, began_at);
    return I2C_ACKNOWLEDGED;
}

static uint8_t next_byte(struct device *device)
{
    struct transmitter *transmitter = &device->transmitter;
    if (transmitter->i2c_fill == 0)
        return keypad_poll(&device->keypad);
    const uint8_t byte = transmitter->i2c_buffer[0];
    memmove(transmitter->i2c_buffer, transmitter->i2c_buffer + 1, (size_t)--transmitter->i2c_fill);
    return byte;
}

enum i2c_result i2c_read(struct device *device, uint8_t address, uint8_t *bytes, size_t count)
{
    const int64_t began_at = device->now;
    if (!call_address(device, address))
        return I2C_ADDRESS_NAK;
    diagnose_i2c_read(device);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = next_byte(device);
        clock_one_byte(device);
    }
    pace_see_i2c(device, true, began_at);
    if (count)
        device_emit(device,
                    &(struct event){.kind = EVENT_I2C_READ, .bytes = bytes, .length = count});
    return I2C_ACKNOWLEDGED;
}
