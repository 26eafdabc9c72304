#include "emu/base/json.h"

#include <string.h>

json_t *json_from_bytes(const uint8_t *bytes, size_t count)
{
    struct buffer hex = {0};
    buffer_add_hex(&hex, bytes, count);
    json_t *value = json_string(buffer_text(&hex));
    buffer_free(&hex);
    return value;
}

json_t *json_from_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    struct buffer safe = {0};
    buffer_add_printable(&safe, text, strlen(text));
    value = json_string(buffer_text(&safe));
    buffer_free(&safe);
    return value;
}

static int add_dumped(const char *text, size_t length, void *out)
{
    buffer_add(out, text, length);
    return 0;
}

void add_json_line(struct buffer *out, json_t *value)
{
    json_dump_callback(value, add_dumped, out, JSON_COMPACT);
    buffer_add_byte(out, '\n');
    json_decref(value);
}
