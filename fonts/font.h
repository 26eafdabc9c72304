/* The character ROMs: for each code, its dots and the Unicode character that they show. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    GLYPH_WIDTH = 5,
    GLYPH_HEIGHT = 8,
    GLYPH_ROW_MASK = 0x1F, /* bit 4 is the leftmost dot */
    CUSTOM_GLYPHS = 8,
    UNICODE_FIRST_CUSTOM = 0x2080, /* subscript digits stand for the custom glyphs */
    UNICODE_SOLID = 0x2588,
    UNICODE_UNKNOWN = 0xFFFD,
};

struct glyph {
    uint32_t unicode; /* 0 where there is none */
    uint8_t rows[GLYPH_HEIGHT];
};

struct font {
    const char *name;
    const struct glyph *glyphs; /* 256 of them */
};

extern const uint8_t solid_glyph[GLYPH_HEIGHT];
extern const struct font fonts[];
extern const int font_count;

const struct font *font_find(const char *name);

/* The code that shows a character, or -1. */
int font_code(const struct font *font, uint32_t unicode);

/* The same, but settling for a look-alike, such as the kana mark that serves as a degree sign. */
int font_nearest_code(const struct font *font, uint32_t unicode);

/* The character at a code: a space if it is blank, U+FFFD if Unicode has nothing like it. */
uint32_t font_unicode(const struct font *font, uint8_t code);
