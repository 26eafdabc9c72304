#include "render/palette.h"

const struct palette palettes[] = {
    {"yellow-green", {166, 204, 44}, {16, 34, 16}, {84, 100, 54}, {20, 30, 22}},
    {"ice-blue", {176, 214, 238}, {14, 24, 58}, {92, 104, 110}, {20, 26, 40}},
    {"inverse-red", {34, 6, 8}, {255, 58, 40}, {16, 10, 12}, {62, 34, 34}},
    {"inverse-yellow", {28, 24, 6}, {250, 214, 48}, {14, 14, 10}, {60, 56, 34}},
    {"inverse-blue", {24, 56, 222}, {228, 240, 255}, {12, 18, 58}, {52, 62, 104}},
};

struct names palette_names(void)
{
    return NAMES_OF(palettes);
}

static int clamp_share(int share)
{
    return share < 0 ? 0 : share > 256 ? 256 : share;
}

static struct shades vfd_shades(const struct frame *frame)
{
    static const struct rgb glass = {6, 12, 14};
    static const struct rgb phosphor = {22, 33, 35};
    static const struct rgb glow = {130, 255, 226};
    const int light = frame->light ? 57 + frame->brightness * 25 / 32 : 0;
    return (struct shades){glass, rgb_mix(phosphor, glow, light), phosphor, 256};
}

struct shades palette_shades(const struct palette *palette, const struct frame *frame)
{
    if (frame->vfd)
        return vfd_shades(frame);
    const struct palette colored = {
        "",
        rgb_mix((struct rgb){frame->tint[0], frame->tint[1], frame->tint[2]},
                (struct rgb){110, 112, 112}, 44),
        {14, 16, 20},
        {84, 88, 88},
        {20, 24, 26}};
    palette = frame->is_tinted ? &colored : palette;
    const int light = frame->light ? 12 + frame->brightness * 245 / 256 : 0;
    const struct rgb glass = rgb_mix(palette->dark_glass, palette->glass, light);
    const struct rgb ink = rgb_mix(palette->dark_ink, palette->ink, light);
    /* Too little contrast voltage leaves the driven dots pale; too much turns the others too. */
    const int contrast = frame->contrast;
    const int unlit =
        contrast <= 128 ? 8 + contrast / 12 : 18 + (contrast - 128) * (contrast - 128) / 100;
    const int lit = clamp_share(8 + contrast * 15 / 8);
    return (struct shades){glass, rgb_mix(glass, ink, lit), ink, unlit};
}
