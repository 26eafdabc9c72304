#include "emu/film/picture.h"

#include <string.h>

void look_take(struct look *look, const struct device *device)
{
    const struct settings *settings = &device->settings;
    *look = (struct look){.custom = device->screen.custom,
                          .powered = device->powered,
                          .light = settings->light,
                          .contrast = settings->contrast,
                          .brightness = settings->brightness,
                          .underline = settings->underline,
                          .block = settings->block,
                          .column = (uint8_t)device->screen.column,
                          .row = (uint8_t)device->screen.row};
    memcpy(look->gpos, settings->gpos, sizeof look->gpos);
    memcpy(look->rgb, settings->rgb, sizeof look->rgb);
}

uint32_t look_differences(const struct look *a, const struct look *b)
{
    const uint8_t *first = (const uint8_t *)a;
    const uint8_t *second = (const uint8_t *)b;
    uint32_t bits = 0;
    if (memcmp(a, b, offsetof(struct look, underline)) == 0)
        return 0;
    for (int slot = 0; slot < CUSTOM_GLYPHS; slot++)
        bits = bits << 1 | (memcmp(a->custom.rows[slot], b->custom.rows[slot], GLYPH_HEIGHT) != 0);
    for (size_t at = sizeof a->custom; at < offsetof(struct look, underline); at++)
        bits = bits << 1 | (first[at] != second[at]);
    return bits;
}

void picture_show(const struct picture *picture, struct device *onto)
{
    const struct look *look = &picture->look;
    memcpy(onto->screen.cells, picture->cells, sizeof picture->cells);
    memcpy(onto->settings.gpos, look->gpos, sizeof look->gpos);
    memcpy(onto->settings.rgb, look->rgb, sizeof look->rgb);
    onto->screen.custom = look->custom;
    onto->screen.column = look->column;
    onto->screen.row = look->row;
    onto->powered = look->powered;
    onto->settings.light = look->light;
    onto->settings.contrast = look->contrast;
    onto->settings.brightness = look->brightness;
    onto->settings.underline = look->underline;
    onto->settings.block = look->block;
}
