#include "emu/core/port/line.h"

#include <stdlib.h>

#include "emu/device/state.h"

enum { TOLERANCE_PERCENT = 3 };

struct line line_at(int baud)
{
    return (struct line){baud, 8, 'N', ONE_STOP_BIT, 0};
}

bool line_rate_fits(const struct line *host, int module_baud)
{
    return host->baud == 0 || llabs((int64_t)host->baud - module_baud) * 100 <=
                                  (int64_t)module_baud * TOLERANCE_PERCENT;
}

bool line_fits(const struct line *host, int module_baud)
{
    return host->baud == 0 ||
           (line_rate_fits(host, module_baud) && host->data_bits == 8 && host->parity == 'N' &&
            !(host->flags & (LINE_IS_B0 | LINE_WAITS_FOR_CTS)));
}

/* The line's level during bit `index`, the start bit being 0. */
static bool level(uint8_t byte, const struct line *sender, int64_t index)
{
    const uint8_t data = byte & (uint8_t)(UINT8_MAX >> (8 - sender->data_bits));
    if (index <= sender->data_bits)
        return index > 0 && (data >> (index - 1) & 1);
    if (index > sender->data_bits + 1 || sender->parity == 'N' || sender->parity == 'M')
        return true;
    const bool odd_ones = __builtin_parity(data);
    return sender->parity != 'S' && odd_ones == (sender->parity == 'E');
}

static bool sample(uint8_t byte, const struct line *sender, const struct line *receiver, int index)
{
    return level(byte, sender,
                 (2 * index + 1) * (int64_t)sender->baud / (2 * (int64_t)receiver->baud));
}

/* Each byte is sampled alone, in the middle of the receiver's bit times. A real UART would also
 * lose its place between bytes; for that, a byte that would slip through is spoiled too. */
uint8_t line_garble(uint8_t byte, const struct line *sender, const struct line *receiver)
{
    unsigned heard = 0;
    for (int bit = 0; bit < receiver->data_bits; bit++)
        heard |= (unsigned)sample(byte, sender, receiver, bit + 1) << bit;
    const int stop_bit = receiver->data_bits + 1 + (receiver->parity != 'N');
    const bool in_step =
        line_rate_fits(sender, receiver->baud) && sample(byte, sender, receiver, stop_bit);
    return (uint8_t)(heard == byte && !in_step ? heard ^ 0x80 : heard);
}

static bool warn_of_flag(struct device *device, const struct line *host, int module_baud,
                         int64_t offset)
{
    const unsigned flag = host->flags & LINE_IS_B0 ? LINE_IS_B0 : host->flags & LINE_WAITS_FOR_CTS;
    struct warning *warning =
        flag ? warnings_raise(&device->warnings, WARN_BAUD_MISMATCH, flag, offset) : NULL;
    if (flag == LINE_IS_B0)
        warning_say(warning,
                    "The host's port is at 0 baud (B0), which hangs up a real port, and the module "
                    "is at %d. "
                    "Assigning c_cflag after cfsetospeed() wipes the rate: set the rate last.",
                    module_baud);
    else
        warning_say(warning,
                    "The host's port waits for CTS (CRTSCTS), and the %s has no such pin, so a "
                    "real port would send nothing; "
                    "here the bytes passed. Turn hardware flow control off.",
                    device->model->name);
    if (flag == LINE_WAITS_FOR_CTS)
        say_if_inferred(warning, device->model);
    return flag;
}

void line_warn(struct device *device, const struct line *host, int module_baud, int64_t offset)
{
    static const char *const stop_bits[] = {"", "1", "2", "1.5"};
    const struct line format_alone = {host->baud, host->data_bits, host->parity, host->stop_bits,
                                      0};
    if (warn_of_flag(device, host, module_baud, offset) &&
        ((host->flags & LINE_IS_B0) || line_fits(&format_alone, module_baud)))
        return;
    const uint32_t format = (uint32_t)(host->data_bits << 9 | host->parity << 2) | host->stop_bits;
    const uint32_t key = ((uint32_t)host->baud * 31 + (uint32_t)module_baud) * 8191 + format;
    struct warning *warning = warnings_raise(&device->warnings, WARN_BAUD_MISMATCH, key, offset);
    warning_say(warning, "The host's port is at %d baud, %d%c%s, and the module at %d baud, 8N1. ",
                host->baud, host->data_bits, host->parity, stop_bits[host->stop_bits], module_baud);
    if (device->real_timing)
        warning_say(warning, "Each side reads the other's bytes as garbage.");
    else
        warning_say(warning, "On a real line each side would read garbage, as --timing real shows; "
                             "here the bytes passed unchanged.");
    warning_say(warning, " Set the port to %d baud, 8N1.", module_baud);
}

void line_check_stop_bits(struct device *device, const struct line *host, int64_t offset)
{
    if (host->baud == 0 || host->stop_bits == ONE_STOP_BIT ||
        !line_fits(host, device_baud(device)) ||
        warnings_include(&device->hints, HINT_TWO_STOP_BITS))
        return;
    warning_say(
        warnings_raise(&device->hints, HINT_TWO_STOP_BITS, 0, offset),
        "The host's port sends more than one stop bit, and the module uses one. It reads "
        "those bytes rightly, since the rest is only a pause to it, but the line is slower. "
        "Set the port to 8N1.");
}
