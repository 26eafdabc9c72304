/* All that a person can see of a module at one moment, small enough to keep thousands. It has no
 * padding, so memcmp compares two. */
#pragma once

#include "emu/device/device.h"

/* All of a picture but its cells. */
struct look {
    struct glyph_set custom;
    bool powered, light;
    uint8_t contrast, brightness, rgb[3], duties[FANS];
    bool gpos[MAX_GPOS];
    bool underline, block;
    uint8_t column, row; /* the cursor's */
    uint8_t filler;      /* in the place of padding */
};

struct picture {
    uint16_t cells[MAX_ROWS][MAX_COLUMNS];
    struct look look;
};

void look_take(struct look *look, const struct device *device);
void picture_take(struct picture *picture, const struct device *device);

/* Whether the power, the light and the general purpose outputs are the same. */
bool same_outputs(const struct look *a, const struct look *b);

/* Makes a spare device show the picture, so that whatever reads a device can read a picture. */
void picture_show(const struct picture *picture, struct device *onto);
