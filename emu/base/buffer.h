/* A growing array of bytes, used for text and for queues. A zeroed one is empty. Running out of
 * memory ends the program, since every input that could fill one has a limit of its own. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "emu/base/problem.h"

struct buffer {
    uint8_t *bytes; /* followed by a NUL that `length` does not count */
    size_t length;
    size_t dropped, capacity; /* the room before `bytes`, and in all */
};

void *must_realloc(void *memory, size_t size);
void *must_calloc(size_t count, size_t size);
char *must_strdup(const char *text);
char *must_format(const char *format, ...) PRINTF_LIKE(1);

/* Makes the buffer `count` bytes longer, and returns the new part for the caller to fill. */
uint8_t *buffer_extend(struct buffer *buffer, size_t count);
void buffer_add(struct buffer *buffer, const void *bytes, size_t count);
/* Keeps only the last `limit` bytes. */
void buffer_add_within(struct buffer *buffer, const void *bytes, size_t count, size_t limit);
void buffer_add_byte(struct buffer *buffer, uint8_t byte);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);

/* Adds bytes as "0E 19". */
void buffer_add_hex(struct buffer *buffer, const uint8_t *bytes, size_t count);

/* Adds foreign text as valid UTF-8 with no control character but the newline; whatever else it
 * holds is shown as \xNN. */
void buffer_add_printable(struct buffer *buffer, const void *text, size_t length);

const char *buffer_text(const struct buffer *buffer);
bool buffer_equals(const struct buffer *a, const struct buffer *b);
void buffer_drop_front(struct buffer *buffer, size_t count);
void buffer_truncate(struct buffer *buffer, size_t length);
void buffer_free(struct buffer *buffer);
