#include "emu/window/scene.h"

static const struct rgb black = {0, 0, 0};
static const struct rgb white = {255, 255, 255};

int glass_reach(const struct layout *layout)
{
    return 3 * layout->dot_pitch_y + 2;
}

/* A backlight falls off towards the edges, and the bezel shades the top. */
void paint_backlight(const struct scene *scene)
{
    const struct rgb color = palette_shades(scene->panel->palette, &scene->panel->frame).glass;
    const struct box glass = scene->layout->glass;
    const struct box part = paint_clip(scene->surface, glass);
    const int shade = scaled(scene, 7);
    for (int y = part.y; y < part.y + part.height; y++) {
        const int down = (y - glass.y) * 512 / glass.height - 256;
        const int under_bezel = SDL_max(0, shade - (y - glass.y)) * 70 / shade;
        const struct rgb line = rgb_mix(color, black, down * down / 3600 + under_bezel);
        for (int x = part.x; x < part.x + part.width; x++) {
            const int across = (x - glass.x) * 512 / glass.width - 256;
            const int square = across * across / 256;
            *pixel_at(scene->surface, x, y) =
                pixel_of(rgb_mix(line, black, square * square / 2200));
        }
    }
}

static int gap_of(int pitch, int size_um, int pitch_um)
{
    return (pitch * (pitch_um - size_um) + pitch_um / 2) / pitch_um;
}

/* Where the true gap is less than a pixel, that pixel is drawn faintly instead. */
static void paint_dot(const struct scene *scene, struct box dot, struct rgb color, float opacity)
{
    const struct optics *optics = &scene->panel->optics;
    const int gap_x = gap_of(dot.width, optics->dot_width, optics->dot_pitch_x);
    const int gap_y = gap_of(dot.height, optics->dot_height, optics->dot_pitch_y);
    if (gap_x == 0 || gap_y == 0)
        paint_box(scene->surface, dot, color, opacity * (dot.width > 2 ? 0.55F : 0.75F));
    dot.width = SDL_max(1, dot.width - SDL_max(gap_x, 1));
    dot.height = SDL_max(1, dot.height - SDL_max(gap_y, 1));
    paint_box(scene->surface, dot, color, opacity);
}

enum layer { LAYER_UNLIT, LAYER_HALO, LAYER_LIT, LAYER_COUNT };

static int luminance(struct rgb color)
{
    return 2 * color.red + 5 * color.green + color.blue;
}

/* A dot that gives light glows; one that blocks it casts a shadow on the reflector behind. */
static void paint_halo(const struct scene *scene, struct box dot, const struct shades *shades)
{
    const bool vfd = scene->panel->frame.vfd;
    if (luminance(shades->lit) > luminance(shades->glass)) {
        const struct rgb glow =
            vfd ? rgb_mix(shades->lit, (struct rgb){0, shades->lit.green, shades->lit.blue}, 220)
                : shades->lit;
        const float reach = (float)dot.height * (vfd ? 2.2F : 1.2F);
        paint_shape(scene->surface,
                    (struct shape){dot, reach, glow, glow, vfd ? 0.085F : 0.07F, reach});
        return;
    }
    dot.x += SDL_max(1, dot.width / 3);
    dot.y += SDL_max(1, dot.height / 2);
    paint_box(scene->surface, dot, shades->lit, 0.13F);
}

static void paint_cell(const struct scene *scene, const struct shades *shades, enum layer layer,
                       int column, int row)
{
    const struct layout *layout = scene->layout;
    const struct box cell = layout_cell(layout, column, row);
    if (paint_clip(scene->surface, box_grow(cell, glass_reach(layout), glass_reach(layout)))
            .width == 0)
        return;
    for (int i = 0; i < CELL_DOTS_X * CELL_DOTS_Y; i++) {
        const int x = i % CELL_DOTS_X;
        const int y = i / CELL_DOTS_X;
        const struct box dot = {cell.x + x * layout->dot_pitch_x, cell.y + y * layout->dot_pitch_y,
                                layout->dot_pitch_x, layout->dot_pitch_y};
        const bool lit =
            frame_driven_dot(&scene->panel->frame, column, row, x, y, scene->state->block_lit);
        if (lit && layer == LAYER_HALO)
            paint_halo(scene, dot, shades);
        else if (lit && layer == LAYER_LIT)
            paint_dot(scene, dot, shades->lit, 1);
        else if (!lit && layer == LAYER_UNLIT)
            paint_dot(scene, dot, shades->ink, (float)shades->unlit_share / 256);
    }
}

/* The thin cathode wires that run across the front of a VFD. */
static void paint_filaments(const struct scene *scene)
{
    const struct layout *layout = scene->layout;
    for (int wire = 0; wire < 2 * scene->panel->frame.rows; wire++) {
        const int y =
            layout_cell(layout, 0, wire / 2).y + (wire % 2 ? 6 : 2) * layout->dot_pitch_y - 1;
        paint_box(scene->surface, (struct box){layout->glass.x, y, layout->glass.width, 1},
                  (struct rgb){70, 58, 52}, 0.3F);
    }
}

void paint_glass(const struct scene *scene)
{
    const struct frame *frame = &scene->panel->frame;
    const struct shades shades = palette_shades(scene->panel->palette, frame);
    for (enum layer layer = 0; layer < LAYER_COUNT; layer++)
        for (int row = 0; row < frame->rows; row++)
            for (int column = 0; column < frame->columns; column++)
                paint_cell(scene, &shades, layer, column, row);
    if (frame->vfd)
        paint_filaments(scene);
    struct box sheen = scene->layout->glass;
    sheen.y -= sheen.height * 2 / 3;
    paint_shape(scene->surface, (struct shape){box_grow(sheen, sheen.height, 0), 0, white, white,
                                               0.035F, (float)sheen.height / 3});
}
