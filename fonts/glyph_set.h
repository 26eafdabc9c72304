/* The sets of eight custom glyphs that the init commands load, and the digits built from them. */
#pragma once

#include "fonts/font.h"

enum { LARGE_DIGIT_COLUMNS = 3, LARGE_DIGIT_ROWS = 4 };

struct glyph_set {
    uint8_t rows[CUSTOM_GLYPHS][GLYPH_HEIGHT];
};

enum set_name {
    SET_HORIZONTAL_BAR,
    SET_WIDE_BAR,
    SET_MEDIUM_DIGITS,
    SET_LARGE_DIGITS,
    SET_NARROW_BAR,
    SET_COUNT
};

extern const struct glyph_set glyph_sets[SET_COUNT];

/* One cell of a digit: '0' to '7' for a slot of its set, '#' for solid, ' ' for blank. */
char medium_digit_part(int digit, int row);
char large_digit_part(int digit, int column, int row);
