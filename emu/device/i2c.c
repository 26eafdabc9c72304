#include "emu/device/i2c.h"

#include <string.h>

#include "emu/device/keypad.h"
#include "emu/device/receiver.h"
#include "emu/device/transmitter.h"

#define I2C_BYTE_TIME (90 * MICROSECOND) /* nine bits at 100 kHz */

enum { ADDRESS_BITS = 0xFE, FULL_BUFFER_KEY = 0x100, STRAYED_KEY = 0x200 };

bool i2c_answers(const struct device *device, uint8_t address)
{
    const uint8_t own = device->settings.i2c_address;
    return device->powered && (device->jumpers & JUMPER_I2C) && own != 0 &&
           (address & ADDRESS_BITS) == own;
}

static enum i2c_result refuse_address(struct device *device, uint8_t address)
{
    const uint8_t own = device->settings.i2c_address;
    struct warning *warning =
        warnings_raise(&device->warnings, WARN_I2C_NAK, address, device->receiver.offset);
    warning_say(warning, "Nothing acknowledged I2C address 0x%02X: ", address);
    if (!model_has(device->model, HAS_I2C))
        warning_say(warning, "the %s has no I2C interface.", device->model->name);
    else if (!(device->jumpers & JUMPER_I2C))
        warning_say(warning, "the module is jumpered for serial. Use --jumper i2c.");
    else if (!device->powered)
        warning_say(warning, "the module is off.");
    else if (own == 0)
        warning_say(warning, "the module's address is 00, which never answers. Power it up with "
                             "the override jumper and send FE 33 50.");
    else
        warning_say(warning, "the module is at 0x%02X, which a 7-bit interface calls 0x%02X.", own,
                    own >> 1);
    return I2C_ADDRESS_NAK;
}

static void clock_one_byte(struct device *device)
{
    if (device->real_timing)
        device_run(device, device->now + I2C_BYTE_TIME, NULL, 0);
}

enum i2c_result i2c_write(struct device *device, uint8_t address, const uint8_t *bytes,
                          size_t count)
{
    clock_one_byte(device);
    if (!i2c_answers(device, address))
        return refuse_address(device, address);
    for (size_t i = 0; i < count; i++) {
        clock_one_byte(device);
        if (device->receiver.fill == BUFFER_SIZE) {
            warning_say(warnings_raise(&device->warnings, WARN_I2C_NAK, FULL_BUFFER_KEY,
                                       device->receiver.offset),
                        "Byte %zu of an I2C write of %zu was not acknowledged, because the %d-byte "
                        "buffer was full. Wait, then send again from that byte on.",
                        i + 1, count, BUFFER_SIZE);
            return I2C_DATA_NAK;
        }
        receiver_accept(device, bytes[i], true);
    }
    return I2C_ACKNOWLEDGED;
}

static void warn_of_strayed_answer(struct device *device)
{
    const uint8_t opcode = device->transmitter.strayed_query;
    device->transmitter.strayed_query = 0;
    warning_say(warnings_raise(&device->warnings, WARN_NO_REPLY_PATH, STRAYED_KEY | opcode,
                               device->item_offset),
                "FE %02X came over I2C but was answered on the serial line, so the I2C read got "
                "the key buffer instead. %s",
                opcode,
                model_has(device->model, HAS_REPLY_ROUTE)
                    ? "Send FE A0 00 first to route replies to I2C."
                    : "This model answers queries on the serial line only.");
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
    clock_one_byte(device);
    if (!i2c_answers(device, address))
        return refuse_address(device, address);
    if (device->transmitter.strayed_query)
        warn_of_strayed_answer(device);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = next_byte(device);
        clock_one_byte(device);
    }
    if (count)
        device_emit(device,
                    &(struct event){.kind = EVENT_I2C_READ, .bytes = bytes, .length = count});
    return I2C_ACKNOWLEDGED;
}
