#include "emu/core/film/picture.h"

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
    memcpy(look->duties, settings->duties, sizeof look->duties);
}

void picture_take(struct picture *picture, const struct device *device)
{
    memcpy(picture->cells, device->screen.cells, sizeof picture->cells);
    look_take(&picture->look, device);
}

bool same_outputs(const struct look *a, const struct look *b)
{
    const size_t start = offsetof(struct look, powered);
    return memcmp((const char *)a + start, (const char *)b + start,
                  offsetof(struct look, underline) - start) == 0;
}

void picture_show(const struct picture *picture, struct device *onto)
{
    const struct look *look = &picture->look;
    memcpy(onto->screen.cells, picture->cells, sizeof picture->cells);
    memcpy(onto->settings.gpos, look->gpos, sizeof look->gpos);
    memcpy(onto->settings.rgb, look->rgb, sizeof look->rgb);
    memcpy(onto->settings.duties, look->duties, sizeof look->duties);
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
