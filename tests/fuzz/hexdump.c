/* The input is read as hex; and, written out as hex, it must be read back. */
#include "tests/fuzz/fuzz.h"

#include "emu/base/buffer.h"
#include "emu/capture/hexdump.h"

static bool keep_some(void *context, const uint8_t *bytes, size_t count)
{
    struct buffer *kept = context;
    buffer_add(kept, bytes, count);
    return kept->length < 100000; /* a "*" may stand for gigabytes */
}

static bool read_all(const uint8_t *text, size_t size, struct buffer *bytes)
{
    struct hex_reader reader = {.take = keep_some, .context = bytes};
    struct problem problem;
    buffer_truncate(bytes, 0);
    return hex_read(&reader, text, size, &problem) && hex_finish(&reader, &problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer input = {0};
    struct buffer hex = {0};
    struct buffer bytes = {0};
    looks_like_hex(data, size);
    read_all(data, size, &bytes);
    buffer_add(&input, data, size);
    buffer_add_hex(&hex, data, size);
    REQUIRE(read_all(hex.bytes, hex.length, &bytes) && buffer_equals(&bytes, &input));
    buffer_free(&input);
    buffer_free(&hex);
    buffer_free(&bytes);
    return 0;
}
