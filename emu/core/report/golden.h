/* Compares the screen with a golden image, and says in words and in a picture how they differ. */
#pragma once

#include "emu/device/device.h"
#include "render/frame.h"
#include "render/image.h"

enum { MAX_MASKS = 32 };

struct masks {
    struct box cells[MAX_MASKS]; /* counted from 0 */
    int count;
};

bool golden_matches(const struct image *expected, const struct image *actual,
                    const struct masks *masks);

/* Blanks the masked cells, and hides a cursor that is in one. */
void golden_mask_frame(struct frame *frame, const struct masks *masks);

/* For images that do not match. `actual` shows `device`. */
void golden_explain(const struct image *expected, const struct image *actual,
                    const struct masks *masks, const struct device *device, struct buffer *report);

/* The actual image faded, with differing pixels in red, their cells in yellow and masks in blue. */
void golden_diff(const struct image *expected, const struct image *actual,
                 const struct masks *masks, struct image *diff);
