/* Each notation's reader gets the input; and, written out as hex, it must be read back. */
#include "tests/fuzz/fuzz.h"

#include "emu/core/capture/reader.h"

static bool keep_some(void *context, int64_t time, const uint8_t *bytes, size_t count)
{
    struct buffer *kept = context;
    REQUIRE(time >= 0);
    buffer_add(kept, bytes, count);
    return kept->length < 100000; /* a "*" may stand for gigabytes */
}

static bool read_all(const char *notation, const uint8_t *text, size_t size, struct buffer *bytes)
{
    struct reader *reader = reader_new(notation, keep_some, bytes);
    struct problem problem = {0};
    buffer_truncate(bytes, 0);
    const bool ok = reader_feed(reader, text, size, &problem) && reader_finish(reader, &problem);
    REQUIRE(ok || bytes->length >= 100000 || (problem.text[0] && problem.line >= 1));
    reader_free(reader);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer input = {0};
    struct buffer hex = {0};
    struct buffer bytes = {0};
    looks_like_a_log(data, size);
    for (int i = 0; i < reader_names().count; i++)
        read_all(names_at(reader_names(), i), data, size, &bytes);
    buffer_add(&input, data, size);
    buffer_add_hex(&hex, data, size);
    REQUIRE(read_all("hex", hex.bytes, hex.length, &bytes) && buffer_equals(&bytes, &input));
    buffer_free(&input);
    buffer_free(&hex);
    buffer_free(&bytes);
    return 0;
}
