/* A client's bytes, whole and one at a time, with the same result and usable settings. */
#include "tests/fuzz/fuzz.h"

#include "emu/core/port/rfc2217.h"

static void serve(const uint8_t *data, size_t size, size_t piece, struct buffer *heard,
                  struct buffer *answers)
{
    const struct line module = line_at(19200);
    struct rfc2217 telnet;
    struct buffer serial = {0};
    rfc2217_start(&telnet, module.baud, answers);
    for (size_t at = 0; at < size; buffer_truncate(&serial, 0)) {
        const size_t used = rfc2217_read(&telnet, data + at, size - at < piece ? size - at : piece,
                                         &serial, answers);
        REQUIRE(used > 0 && telnet.line.baud > 0 && telnet.line.data_bits >= 5 &&
                telnet.line.data_bits <= 8);
        for (size_t i = 0; i < serial.length; i++)
            buffer_add_byte(heard, line_garble(line_garble(serial.bytes[i], &telnet.line, &module),
                                               &module, &telnet.line));
        at += used;
    }
    buffer_free(&serial);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer results[4] = {{0}};
    serve(data, size, size, &results[0], &results[1]);
    serve(data, size, 1, &results[2], &results[3]);
    REQUIRE(buffer_equals(&results[0], &results[2]) && buffer_equals(&results[1], &results[3]));
    for (int i = 0; i < COUNT_OF(results); i++)
        buffer_free(&results[i]);
    return 0;
}
