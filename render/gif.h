/* Frames as an animated GIF, in the colours of the window. */
#pragma once

#include "render/palette.h"

enum { LONGEST_CAPTION = 40 };

/* Clear it before it is filled, since memcmp compares two. */
struct still {
    struct frame frame;
    uint8_t caption[LONGEST_CAPTION][CELL_DOTS_Y]; /* the dots of a line of text below the panel */
    uint8_t caption_length;
};

/* No picture will stand for longer than `longest`. */
struct gif *gif_begin(struct buffer *out, const struct palette *palette, int64_t longest);

/* All must be of one size, and there must be at least one. */
void gif_add(struct gif *gif, const struct still *still, int64_t duration);
void gif_end(struct gif *gif);
