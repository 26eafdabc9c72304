#include "render/image.h"

#include <stdlib.h>
#include <string.h>

static uint8_t mix(int a, int b, int share)
{
    return (uint8_t)((a * (256 - share) + b * share) / 256);
}

struct rgb rgb_mix(struct rgb a, struct rgb b, int share)
{
    return (struct rgb){mix(a.red, b.red, share), mix(a.green, b.green, share),
                        mix(a.blue, b.blue, share)};
}

/* Fresh memory costs more in page faults than drawing on it does, so two canvases are kept. */
static struct rgb *spare_pixels[2];
static int spare_count;

void image_resize(struct image *image, int width, int height)
{
    if (!image->pixels && spare_count > 0)
        image->pixels = spare_pixels[--spare_count];
    image->pixels =
        must_realloc(image->pixels, (size_t)width * (size_t)height * sizeof(struct rgb));
    image->width = width;
    image->height = height;
}

void image_fill(struct image *image, struct box box, struct rgb color)
{
    struct rgb *first = image_at(image, box.x, box.y);
    for (int x = 0; x < box.width; x++)
        first[x] = color;
    for (int y = 1; y < box.height; y++)
        memcpy(image_at(image, box.x, box.y + y), first, (size_t)box.width * sizeof color);
}

void image_free(struct image *image)
{
    if (image->pixels && spare_count < COUNT_OF(spare_pixels))
        spare_pixels[spare_count++] = image->pixels;
    else
        free(image->pixels);
    *image = (struct image){0};
}
