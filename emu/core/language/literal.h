/* Bytes, strings and regular expressions, as steps write them. */
#pragma once

#include "emu/core/language/scanner.h"
#include "fonts/font.h"
#include "protocol/model.h"

enum { MOST_REPEATS = 1000000, MOST_STEP_MIB = 16 };

/* A character that a cell may match by its code or by its Unicode. */
struct wanted_cell {
    int code;         /* -1 if it has none */
    uint32_t unicode; /* 0 if it was written as a code */
};

struct wanted_text {
    struct wanted_cell cells[MAX_COLUMNS];
    int length;
};

/* Reads up to the end of the line or a time. */
bool scan_bytes(struct scanner *scanner, struct buffer *bytes);

/* One string or more, each with an optional *N, that must fit in a row. */
bool scan_text(struct scanner *scanner, struct wanted_text *text);

/* The same, but a string that follows is left for the caller. */
bool scan_single_text(struct scanner *scanner, struct wanted_text *text);

/* One string that is for a program, not for the display, so no font plays a part. */
bool scan_utf8(struct scanner *scanner, struct buffer *text);

/* A string in which a backslash keeps its meaning for the regular expression. */
bool scan_pattern(struct scanner *scanner, struct buffer *pattern);

/* The character that rows of text show for a code. */
uint32_t unicode_of_code(const struct font *font, uint8_t code);

/* Writes bytes so that scan_bytes reads them back, with text as text. */
void add_byte_items(struct buffer *out, const uint8_t *bytes, size_t count);
