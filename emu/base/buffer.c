#include "emu/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/number.h"
#include "emu/base/utf8.h"

static void *checked(void *memory)
{
    if (!memory) {
        fputs("orbemu: out of memory\n", stderr);
        exit(2);
    }
    return memory;
}

void *must_realloc(void *memory, size_t size)
{
    return checked(realloc(memory, size ? size : 1));
}

void *must_calloc(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

char *must_strdup(const char *text)
{
    return checked(strdup(text));
}

static char *format_anew(const char *format, va_list arguments)
{
    char *text = NULL;
    return checked(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *must_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_anew(format, arguments);
    va_end(arguments);
    return text;
}

static uint8_t *allocation(const struct buffer *buffer)
{
    return buffer->bytes ? buffer->bytes - buffer->dropped : NULL;
}

/* Leaves at least half of the room free, so that a queue moves each byte a bounded number of
 * times. */
static void make_room(struct buffer *buffer, size_t needed)
{
    uint8_t *start = allocation(buffer);
    if (start && buffer->dropped)
        memmove(start, buffer->bytes, buffer->length);
    if (!start || buffer->capacity < 2 * needed) {
        buffer->capacity = 2 * needed + 32;
        start = must_realloc(start, buffer->capacity);
    }
    buffer->bytes = start;
    buffer->dropped = 0;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t count)
{
    const size_t needed = buffer->length + count + 1;
    if (!buffer->bytes || buffer->dropped + needed > buffer->capacity)
        make_room(buffer, needed);
    buffer->length += count;
    buffer->bytes[buffer->length] = '\0';
    return buffer->bytes + buffer->length - count;
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t count)
{
    if (count)
        memcpy(buffer_extend(buffer, count), bytes, count);
}

void buffer_add_within(struct buffer *buffer, const void *bytes, size_t count, size_t limit)
{
    const size_t kept = count < limit ? count : limit;
    if (buffer->length + kept > limit)
        buffer_drop_front(buffer, buffer->length + kept - limit);
    buffer_add(buffer, (const uint8_t *)bytes + (count - kept), kept);
}

void buffer_add_byte(struct buffer *buffer, uint8_t byte)
{
    *buffer_extend(buffer, 1) = byte;
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_anew(format, arguments);
    va_end(arguments);
    buffer_add_text(buffer, text);
    free(text);
}

void buffer_add_hex(struct buffer *buffer, const uint8_t *bytes, size_t count)
{
    char *out = (char *)buffer_extend(buffer, count ? 3 * count - 1 : 0);
    for (size_t i = 0; i < count; i++) {
        if (i)
            *out++ = ' ';
        out = write_hex(out, bytes[i]);
    }
}

static bool is_printable(uint32_t unicode)
{
    const bool control = unicode < 0x20 || (unicode >= 0x7F && unicode < 0xA0);
    const bool reorders =
        (unicode >= 0x202A && unicode <= 0x202E) || (unicode >= 0x2066 && unicode <= 0x2069);
    const bool barred_from_xml = unicode == 0xFFFE || unicode == 0xFFFF;
    return unicode == '\n' || !(control || reorders || barred_from_xml);
}

void buffer_add_printable(struct buffer *buffer, const void *text, size_t length)
{
    const uint8_t *bytes = text;
    for (size_t at = 0; at < length;) {
        uint32_t unicode = 0;
        const size_t used = utf8_decode(bytes + at, length - at, &unicode);
        if (used && is_printable(unicode)) {
            buffer_add(buffer, bytes + at, used);
            at += used;
        } else if (bytes[at++] == '\t') {
            buffer_add_byte(buffer, ' ');
        } else {
            buffer_printf(buffer, "\\x%02X", bytes[at - 1]);
        }
    }
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->bytes ? (const char *)buffer->bytes : "";
}

bool buffer_equals(const struct buffer *a, const struct buffer *b)
{
    return a->length == b->length && memcmp(buffer_text(a), buffer_text(b), a->length) == 0;
}

void buffer_drop_front(struct buffer *buffer, size_t count)
{
    if (count == buffer->length) {
        buffer_truncate(buffer, 0);
        return;
    }
    buffer->bytes += count;
    buffer->dropped += count;
    buffer->length -= count;
}

void buffer_truncate(struct buffer *buffer, size_t length)
{
    if (length >= buffer->length)
        return;
    buffer->length = length;
    buffer->bytes[length] = '\0';
}

void buffer_free(struct buffer *buffer)
{
    free(allocation(buffer));
    *buffer = (struct buffer){0};
}
