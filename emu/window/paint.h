/* Drawing in software, on a surface of 32-bit RGB and within its clip rectangle. It needs no GPU
 * and gives the same picture under any display server. */
#pragma once

#include <SDL.h>

#include "render/image.h"

#define CANVAS_FORMAT SDL_PIXELFORMAT_RGB888

/* A rounded box with a vertical gradient. A disc is a square with a large radius. */
struct shape {
    struct box box;
    float radius;
    struct rgb top, bottom;
    float opacity;
    float blur; /* how far its edge fades, in pixels; 0 for a sharp one */
};

static inline SDL_Rect rect_of(struct box box)
{
    return (SDL_Rect){box.x, box.y, box.width, box.height};
}

static inline Uint32 *pixel_at(const SDL_Surface *surface, int x, int y)
{
    return (Uint32 *)surface->pixels + (ptrdiff_t)y * (surface->pitch / 4) + x;
}

static inline Uint32 pixel_of(struct rgb color)
{
    return (Uint32)color.red << 16 | (Uint32)color.green << 8 | color.blue;
}

static inline struct rgb color_of(Uint32 pixel)
{
    return (struct rgb){(uint8_t)(pixel >> 16), (uint8_t)(pixel >> 8), (uint8_t)pixel};
}

/* The part of a box that may be drawn on. */
struct box paint_clip(const SDL_Surface *surface, struct box box);

void paint_box(SDL_Surface *surface, struct box box, struct rgb color, float opacity);
void paint_shape(SDL_Surface *surface, struct shape shape);
void paint_solid(SDL_Surface *surface, struct box box, float radius, struct rgb top,
                 struct rgb bottom);
void paint_shadow(SDL_Surface *surface, struct box box, float radius, int drop, float opacity);
