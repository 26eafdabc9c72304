#include "fonts/font.h"

#include <stddef.h>
#include <strings.h>
#include <uchar.h>

static const struct glyph japanese[256] = {
#include "fonts/roms/japanese.inc"
};
static const struct glyph european[256] = {
#include "fonts/roms/european.inc"
};
static const struct glyph cyrillic[256] = {
#include "fonts/roms/cyrillic.inc"
};
static const struct glyph vfd[256] = {
#include "fonts/roms/vfd.inc"
};

const uint8_t solid_glyph[GLYPH_HEIGHT] = {0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F};

const struct font fonts[] = {
    {"japanese", japanese},
    {"european", european},
    {"cyrillic", cyrillic},
    {"vfd", vfd},
};
const int font_count = (int)(sizeof fonts / sizeof fonts[0]);

const struct font *font_find(const char *name)
{
    for (int i = 0; i < font_count; i++)
        if (strcasecmp(fonts[i].name, name) == 0)
            return &fonts[i];
    return NULL;
}

int font_code(const struct font *font, uint32_t unicode)
{
    if (unicode == 0)
        return -1;
    /* FF is the block that hosts know, even in a ROM that has a second one. */
    if (font->glyphs[0xFF].unicode == unicode)
        return 0xFF;
    for (int code = 0; code < 0xFF; code++)
        if (font->glyphs[code].unicode == unicode)
            return code;
    return -1;
}

int font_nearest_code(const struct font *font, uint32_t unicode)
{
    static const uint32_t look_alikes[][2] = {
        {0x00B0, 0xFF9F}, {0x00B5, 0x03BC}, {0x00B7, 0xFF65}, {0x00DF, 0x03B2}, {0x2126, 0x03A9},
        {0x2018, '\''},   {0x2019, '\''},   {0x201C, '"'},    {0x201D, '"'},    {0x2013, '-'},
        {0x2014, '-'},    {0x2212, '-'},    {0x00A0, ' '},
    };
    /* A Cyrillic ROM leaves out the letters that Latin ones can stand for. */
    static const char32_t cyrillic_twins[] = U"АAВBЕEКKМMНHОOРPСCТTХXЬbаaеeоoрpсcуyхx";
    const int code = font_code(font, unicode);
    for (const char32_t *twin = cyrillic_twins; code < 0 && *twin; twin += 2)
        if (twin[0] == unicode && font_code(font, U'Ж') >= 0)
            return (int)twin[1];
    for (size_t i = 0; code < 0 && i < sizeof look_alikes / sizeof look_alikes[0]; i++)
        if (look_alikes[i][0] == unicode)
            return font_code(font, look_alikes[i][1]);
    return code;
}

static bool glyph_is_blank(const uint8_t rows[GLYPH_HEIGHT])
{
    for (int y = 0; y < GLYPH_HEIGHT; y++)
        if (rows[y])
            return false;
    return true;
}

uint32_t font_unicode(const struct font *font, uint8_t code)
{
    const struct glyph *glyph = &font->glyphs[code];
    if (glyph->unicode)
        return glyph->unicode;
    return glyph_is_blank(glyph->rows) ? ' ' : UNICODE_UNKNOWN;
}
