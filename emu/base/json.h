/* Between buffers and Jansson. */
#pragma once

#include <jansson.h>

#include "emu/base/buffer.h"

/* A string such as "0E 19". */
json_t *json_from_bytes(const uint8_t *bytes, size_t count);

/* A string of any text, whatever bytes it holds. */
json_t *json_from_text(const char *text);

/* Adds the value as one line. Takes over the caller's reference. */
void add_json_line(struct buffer *out, json_t *value);
