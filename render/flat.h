/* The look of golden images: integer arithmetic, no text, and a different picture for every frame
 * that a person could tell from another. Users have stored these pictures, so not one pixel of
 * this look may ever change. docs/testing.md describes it. */
#pragma once

#include "render/frame.h"
#include "render/image.h"

void flat_draw(const struct frame *frame, struct image *image);

/* The pixels that belong to a box of cells, their cursors included. */
struct box flat_pixels_of(struct box cells);

/* Recovers the frame that a picture shows. False if its size is not that of any panel. */
bool flat_read(const struct image *image, struct frame *frame);
