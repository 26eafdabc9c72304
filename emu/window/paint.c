#include "emu/window/paint.h"

#include <math.h>

struct box paint_clip(const SDL_Surface *surface, struct box box)
{
    const SDL_Rect wanted = rect_of(box);
    SDL_Rect part = {0};
    if (!SDL_IntersectRect(&wanted, &surface->clip_rect, &part))
        return (struct box){0};
    return (struct box){part.x, part.y, part.w, part.h};
}

/* Red and blue are mixed in one multiplication. */
static void blend(Uint32 *pixel, Uint32 color, float opacity)
{
    const Uint32 share = (Uint32)(opacity * 256);
    const Uint32 red_blue = (*pixel & 0xFF00FF) * (256 - share) + (color & 0xFF00FF) * share;
    const Uint32 green = (*pixel & 0xFF00) * (256 - share) + (color & 0xFF00) * share;
    *pixel = (red_blue >> 8 & 0xFF00FF) | (green >> 8 & 0xFF00);
}

void paint_box(SDL_Surface *surface, struct box box, struct rgb color, float opacity)
{
    const struct box part = paint_clip(surface, box);
    for (int y = part.y; y < part.y + part.height; y++)
        for (int x = part.x; x < part.x + part.width; x++)
            blend(pixel_at(surface, x, y), pixel_of(color), opacity);
}

static float unit(float value)
{
    return value < 0 ? 0 : value > 1 ? 1 : value;
}

/* From a pixel's centre to the nearer end of a span that has been shrunk by the radius. */
static float beyond(int pixel, int start, int length, float radius)
{
    return fabsf((float)(pixel - start) + 0.5F - (float)length / 2) - ((float)length / 2 - radius);
}

static float cover_at(float dx, float dy, float radius, float edge)
{
    const float distance = (dx > 0 && dy > 0 ? sqrtf(dx * dx + dy * dy) : fmaxf(dx, dy)) - radius;
    const float cover = unit(0.5F - distance / edge);
    return cover * cover * (3 - 2 * cover);
}

void paint_shape(SDL_Surface *surface, struct shape shape)
{
    const struct box box = shape.box;
    const float radius = fminf(shape.radius, (float)SDL_min(box.width, box.height) / 2);
    const float edge = fmaxf(2 * shape.blur, 1);
    const int reach = (int)shape.blur + 1;
    const struct box part = paint_clip(surface, box_grow(box, reach, reach));
    for (int y = part.y; y < part.y + part.height; y++) {
        const float down = unit((float)(y - box.y) / (float)SDL_max(box.height, 1));
        const struct rgb color = rgb_mix(shape.top, shape.bottom, (int)(down * 256));
        const float dy = beyond(y, box.y, box.height, radius);
        /* Away from the sides, every pixel of a line is alike. */
        const int side = (int)ceilf(radius - fminf(0, fmaxf(dy, radius - edge / 2)));
        const struct box middle = {box.x + side, y, box.width - 2 * side, 1};
        for (int x = part.x; x < part.x + part.width; x++) {
            const float cover = cover_at(beyond(x, box.x, box.width, radius), dy, radius, edge);
            if (box_holds(middle, x, y)) {
                paint_box(surface, middle, color, shape.opacity * cover);
                x = middle.x + middle.width - 1;
            } else {
                blend(pixel_at(surface, x, y), pixel_of(color), shape.opacity * cover);
            }
        }
    }
}

void paint_solid(SDL_Surface *surface, struct box box, float radius, struct rgb top,
                 struct rgb bottom)
{
    paint_shape(surface, (struct shape){box, radius, top, bottom, 1, 0});
}

void paint_shadow(SDL_Surface *surface, struct box box, float radius, int drop, float opacity)
{
    box.y += drop;
    paint_shape(surface, (struct shape){.box = box,
                                        .radius = radius + (float)drop,
                                        .opacity = opacity,
                                        .blur = 2 * (float)drop});
}
