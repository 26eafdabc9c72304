/* Bytes that do not arrive: in the module's buffers, on the I2C bus, or on their way back. */
#include "emu/device/diagnosis/diagnosis.h"

#include "emu/device/state.h"
#include "emu/device/transmitter.h"

enum { FULL_BUFFER_KEY = 0x100, STRAYED_KEY = 0x200 };

static const char *overflow_advice(const struct device *device)
{
    if (device->receiver.flow_control)
        return "Stop sending when the module answers FE, until it sends FF.";
    if (model_has(device->model, HAS_FLOW_CONTROL))
        return "Pause 10 ms for each saved byte, or turn on flow control with FE 3A and obey it.";
    return "Pause 10 ms for each saved byte, and 2 ms after a clear or a scroll.";
}

void diagnose_overflow(struct device *device, uint8_t byte, int64_t offset)
{
    struct warning *warning = warnings_raise(&device->warnings, WARN_BUFFER_OVERFLOW, 0, offset);
    warning_say(warning, "Byte %02X arrived while the %d-byte buffer was full, and was lost. %s",
                byte, device_buffer_size(device), overflow_advice(device));
    if (device->receiver.stalled)
        return;
    warning_say(warning, " How fast a module empties its buffer is inferred.");
    if (device->diagnosis.host_has_plain_pty)
        warning_say(warning, " This host has only a plain pty, where tcdrain does not wait, so "
                             "pauses that rely on tcdrain are too short here.");
}

void diagnose_lost_key(struct device *device, uint8_t code)
{
    warning_say(warnings_raise(&device->warnings, WARN_KEY_BUFFER_FULL, 0, device->receiver.offset),
                "Key code %02X was lost: the key buffer already held %d. %s more often, and go on "
                "while bit 7 of the answer is set.",
                code, KEY_BUFFER_SIZE, device->jumpers & JUMPER_I2C ? "Read" : "Poll with FE 26");
}

void diagnose_address(struct device *device, uint8_t address)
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
        warning_say(warning,
                    "the module is at 0x%02X, which a 7-bit interface calls 0x%02X. Use that "
                    "address, or move the module with --set i2c_address=0x%02X.",
                    own, own >> 1, address & 0xFE);
}

void diagnose_i2c_overflow(struct device *device, size_t index, size_t count)
{
    warning_say(
        warnings_raise(&device->warnings, WARN_I2C_NAK, FULL_BUFFER_KEY, device->receiver.offset),
        "Byte %zu of an I2C write of %zu was not acknowledged, because the %d-byte "
        "buffer was full. Wait, then send again from that byte on.",
        index + 1, count, BUFFER_SIZE);
}

void diagnose_strayed_query(struct device *device, uint8_t opcode)
{
    device->diagnosis.strayed_query = opcode;
}

void diagnose_i2c_read(struct device *device)
{
    const uint8_t opcode = device->diagnosis.strayed_query;
    device->diagnosis.strayed_query = 0;
    if (opcode)
        warning_say(
            warnings_raise(&device->warnings, WARN_NO_REPLY_PATH, STRAYED_KEY | opcode,
                           device->item_offset),
            "FE %02X came over I2C but was answered on the serial line, so the I2C read got "
            "the key buffer instead. %s",
            opcode,
            model_has(device->model, HAS_REPLY_ROUTE)
                ? "Send FE A0 00 first to route replies to I2C."
                : "This model answers queries on the serial line only.");
}

static struct warning *warn_of_lost_reply(struct device *device, int cause)
{
    const int64_t offset = cause < REPLY_TO_KEY ? device->item_offset : device->receiver.offset;
    struct warning *warning =
        warnings_raise(&device->warnings, WARN_NO_REPLY_PATH, (uint32_t)cause, offset);
    if (cause < REPLY_TO_KEY)
        warning_say(warning, "The answer to FE %02X was lost: ", cause);
    else
        warning_say(warning,
                    "A %s was lost: ", cause == REPLY_TO_KEY ? "key code" : "flow control byte");
    return warning;
}

void diagnose_i2c_reply(struct device *device, int cause, size_t dropped)
{
    if (!(device->jumpers & JUMPER_I2C))
        warning_say(warn_of_lost_reply(device, cause),
                    "FE A0 00 has routed replies to I2C, and the module is not on I2C. "
                    "Send FE A0 01 to have them on the serial line.");
    else if (dropped)
        warning_say(warn_of_lost_reply(device, cause),
                    "the I2C reply buffer holds %d bytes, and %zu more did not fit. Read each "
                    "answer before the next query.",
                    I2C_BUFFER_SIZE, dropped);
}

void diagnose_no_transmitter(struct device *device, int cause)
{
    warning_say(warn_of_lost_reply(device, cause),
                "the %s cannot transmit while it is jumpered for RS-232, as it leaves the "
                "factory. Do without replies, or use --jumper ttl.",
                device->model->name);
}

/* The keypad and the GPOs share their pins on some models. */

void diagnose_key_without_pins(struct device *device)
{
    warning_say(
        warnings_raise(&device->warnings, WARN_WRONG_PIN_MODE, 0, device->receiver.offset),
        "A key sent nothing, because the %s's keypad shares its pins with the GPOs, and those "
        "have them. Send FE 25 00 to choose the keypad; the module saves that.",
        device->model->name);
}

void diagnose_output_without_pin(struct device *device, const struct item *item)
{
    warning_say(warnings_raise(&device->warnings, WARN_WRONG_PIN_MODE, 1, device->item_offset),
                "FE %02X (%s) did nothing, because the %s's GPOs share their pins with the keypad, "
                "and that has them. Send FE 25 01 to choose the GPOs; that value is inferred.",
                item->command->opcode, item->command->name, device->model->name);
}
