/* UTF-8, one character at a time, whatever the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX = 4 };

struct utf8 {
    char text[UTF8_MAX + 1];
};

struct utf8 utf8_encode(uint32_t unicode);

/* The length of the sequence that a byte starts, or 0 if it cannot start one. */
size_t utf8_sequence_length(uint8_t first);

/* Returns the bytes used, or 0 if `text` does not start with a whole, valid character. */
size_t utf8_decode(const void *text, size_t length, uint32_t *unicode);

/* Whether it is all valid, and has no NUL. */
bool utf8_is_text(const uint8_t *bytes, size_t length);

/* The number of characters in the first `length` bytes. */
int utf8_count(const char *text, size_t length);
