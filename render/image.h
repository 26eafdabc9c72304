/* Pictures in memory, and PNG. */
#pragma once

#include "emu/base/buffer.h"

enum { LARGEST_IMAGE_SIDE = 4096, LARGEST_PNG_MIB = 16 };

struct rgb {
    uint8_t red, green, blue;
};

/* A zeroed one is empty. */
struct image {
    int width, height;
    struct rgb *pixels;
};

struct box {
    int x, y, width, height;
};

static inline bool rgb_equals(struct rgb a, struct rgb b)
{
    return a.red == b.red && a.green == b.green && a.blue == b.blue;
}

static inline struct rgb *image_at(const struct image *image, int x, int y)
{
    return &image->pixels[(size_t)y * (size_t)image->width + (size_t)x];
}

static inline bool box_holds(struct box box, int x, int y)
{
    return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

static inline struct box box_grow(struct box box, int x, int y)
{
    return (struct box){box.x - x, box.y - y, box.width + 2 * x, box.height + 2 * y};
}

/* `share` of 256 parts is `b`. */
struct rgb rgb_mix(struct rgb a, struct rgb b, int share);

/* Keeps the memory that it has if the size is the same. The pixels are undefined. */
void image_resize(struct image *image, int width, int height);
void image_fill(struct image *image, struct box box, struct rgb color);
void image_free(struct image *image);

/* Takes any kind of PNG. A pixel that is not opaque matches nothing that we draw. */
bool png_decode(const struct buffer *file, struct image *image, struct problem *problem);
void png_encode(const struct image *image, struct buffer *file);

/* On failure errno tells a missing file apart. */
bool png_load(const char *path, struct image *image, struct problem *problem);
bool png_save(const char *path, const struct image *image, struct problem *problem);
