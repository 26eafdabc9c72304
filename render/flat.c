#include "render/flat.h"

#include <string.h>

enum {
    BORDER = 4,
    EDGE = 2 * BORDER,
    CELL_WIDTH = 24,
    CELL_HEIGHT = 40,
    INSET = 2,
    DOT = 3,
    PITCH = 4,
    DOTS_WIDTH = CELL_DOTS_X * PITCH - 1,
    DOTS_HEIGHT = CELL_DOTS_Y * PITCH - 1,
    UNDERLINE_Y = 35,
};

struct colors {
    struct rgb border, glass, unlit, lit, block;
};

static const struct rgb black = {0, 0, 0};
static const struct rgb vfd_glass = {8, 12, 14};
static const struct rgb vfd_border = {64, 64, 64};
static const struct rgb dead_lcd = {36, 48, 32};
static const struct rgb unlit_lcd = {44, 68, 36};
static const struct rgb lcd_ink = {8, 16, 8};

/* Never so dark that the dots are lost in it. */
static struct rgb tinted_glass(const struct frame *frame)
{
    uint8_t parts[3];
    for (int i = 0; i < 3; i++)
        parts[i] = (uint8_t)(64 + frame->tint[i] * frame->brightness / UINT8_MAX * 3 / 4);
    return (struct rgb){parts[0], parts[1], parts[2]};
}

/* The glass cannot show every step of both, so the bottom border has the colour on its left and the
 * brightness on its right. The second is never grey, which tells such a picture from the others. */
static void draw_tint(const struct frame *frame, struct image *image)
{
    const int half = image->width / 2;
    const uint8_t level = frame->brightness;
    image_fill(image, (struct box){0, image->height - BORDER, half, BORDER},
               (struct rgb){frame->tint[0], frame->tint[1], frame->tint[2]});
    image_fill(image, (struct box){half, image->height - BORDER, half, BORDER},
               (struct rgb){level, level, UINT8_MAX - level});
}

static struct colors choose_colors(const struct frame *frame)
{
    const int level = frame->brightness;
    struct colors colors;
    if (frame->vfd) {
        colors.border = frame->power ? vfd_border : black;
        colors.glass = vfd_glass;
        colors.unlit = (struct rgb){20, 28, 30};
        colors.lit = (struct rgb){(uint8_t)(24 + level / 4), (uint8_t)(64 + level * 3 / 4),
                                  (uint8_t)(64 + level * 5 / 8)};
    } else {
        const struct rgb lit_lcd = {(uint8_t)(48 + level / 2), (uint8_t)(80 + (level + 1) / 2), 40};
        colors.border = (struct rgb){frame->contrast, frame->contrast, frame->contrast};
        colors.glass = frame->light ? lit_lcd : frame->power ? unlit_lcd : dead_lcd;
        colors.glass = frame->is_tinted ? tinted_glass(frame) : colors.glass;
        colors.unlit = rgb_mix(colors.glass, black, 24);
        colors.lit = lcd_ink;
    }
    colors.block = rgb_mix(colors.glass, colors.lit, 128);
    return colors;
}

struct box flat_pixels_of(struct box cells)
{
    return (struct box){EDGE + cells.x * CELL_WIDTH, EDGE + cells.y * CELL_HEIGHT,
                        cells.width * CELL_WIDTH, cells.height * CELL_HEIGHT};
}

static struct box dot_box(int column, int row, int x, int y)
{
    return (struct box){EDGE + column * CELL_WIDTH + INSET + x * PITCH,
                        EDGE + row * CELL_HEIGHT + INSET + y * PITCH, DOT, DOT};
}

/* The block lies behind the lit dots and the underline below them, so neither hides a dot. */
static void draw_cursors(const struct frame *frame, const struct colors *colors,
                         struct image *image)
{
    const int column = frame->cursor_column;
    const int row = frame->cursor_row;
    const struct box first = dot_box(column, row, 0, 0);
    if (frame->underline)
        image_fill(image, (struct box){first.x, first.y - INSET + UNDERLINE_Y, DOTS_WIDTH, DOT},
                   colors->lit);
    if (!frame->block)
        return;
    image_fill(image, (struct box){first.x - 1, first.y - 1, DOTS_WIDTH + 2, DOTS_HEIGHT + 2},
               colors->block);
    for (int y = 0; y < CELL_DOTS_Y; y++)
        for (int x = 0; x < CELL_DOTS_X; x++)
            if (frame_dot(frame, column, row, x, y))
                image_fill(image, dot_box(column, row, x, y), colors->lit);
}

/* The pixels of a cell's line, for each of the 32 rows of dots that there can be. */
struct patterns {
    struct rgb lines[1 << CELL_DOTS_X][DOTS_WIDTH];
};

static void make_patterns(const struct colors *colors, struct patterns *patterns)
{
    for (int dots = 0; dots < 1 << CELL_DOTS_X; dots++) {
        for (int x = 0; x < DOTS_WIDTH; x++) {
            const bool lit = dots >> (CELL_DOTS_X - 1 - x / PITCH) & 1;
            const struct rgb dot = lit ? colors->lit : colors->unlit;
            patterns->lines[dots][x] = x % PITCH < DOT ? dot : colors->glass;
        }
    }
}

static void draw_dot_row(const struct frame *frame, const struct patterns *patterns, int row, int y,
                         struct image *image)
{
    const int top = dot_box(0, row, 0, y).y;
    for (int column = 0; column < frame->columns; column++)
        memcpy(image_at(image, dot_box(column, row, 0, y).x, top),
               patterns->lines[frame->dots[row][column][y]], sizeof patterns->lines[0]);
    for (int line = 1; line < DOT; line++)
        memcpy(image_at(image, 0, top + line), image_at(image, 0, top),
               (size_t)image->width * sizeof(struct rgb));
}

void flat_draw(const struct frame *frame, struct image *image)
{
    const struct colors colors = choose_colors(frame);
    const int width = 2 * EDGE + frame->columns * CELL_WIDTH;
    const int height = 2 * EDGE + frame->rows * CELL_HEIGHT;
    image_resize(image, width, height);
    image_fill(image, (struct box){0, 0, width, height}, colors.border);
    image_fill(image, (struct box){BORDER, BORDER, width - EDGE, height - EDGE}, colors.glass);
    struct patterns patterns;
    make_patterns(&colors, &patterns);
    for (int row = 0; row < frame->rows; row++)
        for (int y = 0; y < CELL_DOTS_Y; y++)
            draw_dot_row(frame, &patterns, row, y, image);
    draw_cursors(frame, &colors, image);
    if (frame->is_tinted)
        draw_tint(frame, image);
}

/* Reading a picture back */

static void read_light(const struct image *image, struct frame *frame)
{
    const struct rgb border = *image_at(image, 0, 0);
    const struct rgb glass = *image_at(image, BORDER, BORDER);
    const struct rgb tint = *image_at(image, 0, image->height - 1);
    const struct rgb level = *image_at(image, image->width - 1, image->height - 1);
    if (level.red != level.blue) {
        *frame = (struct frame){frame->columns,         frame->rows,
                                .power = true,          .light = true,
                                .contrast = border.red, .brightness = level.red,
                                .is_tinted = true,      .tint = {tint.red, tint.green, tint.blue}};
        return;
    }
    frame->vfd = rgb_equals(glass, vfd_glass);
    frame->power = frame->vfd ? rgb_equals(border, vfd_border) : !rgb_equals(glass, dead_lcd);
    if (!frame->vfd) {
        frame->contrast = border.red;
        frame->light = frame->power && !rgb_equals(glass, unlit_lcd);
        frame->brightness = (uint8_t)(frame->light ? glass.red - 48 + glass.green - 80 : 0);
        return;
    }
    /* A VFD shows its brightness only in what is lit. */
    int green = 0;
    for (int y = EDGE; y < image->height - EDGE; y++)
        for (int x = EDGE; x < image->width - EDGE; x++)
            green = image_at(image, x, y)->green > green ? image_at(image, x, y)->green : green;
    frame->light = green > 64;
    frame->brightness = (uint8_t)(frame->light ? ((green - 64) * 4 + 2) / 3 : 0);
}

static void read_cell(const struct image *image, const struct colors *colors, int column, int row,
                      struct frame *frame)
{
    for (int y = 0; y < CELL_DOTS_Y; y++) {
        for (int x = 0; x < CELL_DOTS_X; x++) {
            const struct box dot = dot_box(column, row, x, y);
            const bool lit = rgb_equals(*image_at(image, dot.x + 1, dot.y + 1), colors->lit);
            frame->dots[row][column][y] = (uint8_t)(frame->dots[row][column][y] << 1 | lit);
        }
    }
    const struct box first = dot_box(column, row, 0, 0);
    const bool block = rgb_equals(*image_at(image, first.x - 1, first.y - 1), colors->block);
    const bool underline =
        rgb_equals(*image_at(image, first.x, first.y - INSET + UNDERLINE_Y), colors->lit);
    if (block || underline) {
        frame->block = block;
        frame->underline = underline;
        frame->cursor_column = (uint8_t)column;
        frame->cursor_row = (uint8_t)row;
    }
}

bool flat_read(const struct image *image, struct frame *frame)
{
    const int columns = (image->width - 2 * EDGE) / CELL_WIDTH;
    const int rows = (image->height - 2 * EDGE) / CELL_HEIGHT;
    if (columns < 1 || columns > FRAME_COLUMNS || rows < 1 || rows > FRAME_ROWS ||
        image->width != 2 * EDGE + columns * CELL_WIDTH ||
        image->height != 2 * EDGE + rows * CELL_HEIGHT)
        return false;
    *frame = (struct frame){.columns = (uint8_t)columns, .rows = (uint8_t)rows};
    read_light(image, frame);
    const struct colors colors = choose_colors(frame);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            read_cell(image, &colors, column, row, frame);
    return true;
}
