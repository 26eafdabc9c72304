/* sigrok-cli's UART decoder: a line for each byte, after its sample numbers if they were asked for.
 * They give no times, since the log lacks the sample rate. */
#include "emu/core/capture/notation.h"

#include <string.h>

static const char *skip_samples(const char *line)
{
    const size_t length = strspn(line, DIGITS "-");
    return line[length] == ' ' ? line + length + 1 : line;
}

static bool recognises(const char *line)
{
    return strncmp(skip_samples(line), "uart", strlen("uart")) == 0 && strstr(line, ": ");
}

static bool read_sigrok(struct reader *reader, const char *line)
{
    static const char *const framing[] = {"0", "1", "Start bit", "Stop bit", "Parity bit"};
    if (!*line)
        return true;
    if (!recognises(line))
        return refuse(reader, line, "this is not a line of sigrok's uart decoder");
    const char *decoder = skip_samples(line);
    const char *value = strstr(line, ": ") + 2;
    if (names_find(NAMES_OF(framing), value) >= 0)
        return true;
    if (hex_pair(value) < 0 || value[2])
        return refuse(
            reader, value,
            "\"%.30s\" is not a byte in hex; check the decoder's baud rate, and use format=hex",
            value);
    struct channel *channel = channel_named(reader, decoder, strcspn(decoder, ":"));
    return channel && channel_add(reader, channel, &(uint8_t){(uint8_t)hex_pair(value)}, 1);
}

const struct notation sigrok_notation = {
    .description = "sigrok's output, all of it the host's: it does not mark replies",
    .recognises = recognises,
    .read = read_sigrok,
    .finish = channels_finish};
