#include "render/terminal.h"

#include "emu/base/utf8.h"

/* A cell and the gap after it; and the margin round the whole panel. */
enum { PITCH_X = CELL_DOTS_X + 1, PITCH_Y = CELL_DOTS_Y + 2, MARGIN = 2, BRAILLE = 0x2800 };

static bool lit_at(const struct frame *frame, int x, int y)
{
    x -= MARGIN;
    y -= MARGIN;
    if (x < 0 || y < 0 || x / PITCH_X >= frame->columns || y / PITCH_Y >= frame->rows ||
        x % PITCH_X >= CELL_DOTS_X || y % PITCH_Y >= CELL_DOTS_Y)
        return false;
    return frame_driven_dot(frame, x / PITCH_X, y / PITCH_Y, x % PITCH_X, y % PITCH_Y, true);
}

static uint32_t half_block(const struct frame *frame, int x, int y)
{
    static const uint32_t blocks[] = {' ', 0x2580, 0x2584, 0x2588};
    return blocks[lit_at(frame, x, y) + 2 * lit_at(frame, x, y + 1)];
}

static uint32_t braille(const struct frame *frame, int x, int y)
{
    static const uint32_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    uint32_t pattern = 0;
    for (int i = 0; i < 8; i++)
        pattern |= lit_at(frame, x + i % 2, y + i / 2) ? bits[i / 2][i % 2] : 0;
    return pattern ? BRAILLE + pattern : ' ';
}

static const struct style {
    int dots_x, dots_y;
    uint32_t (*character)(const struct frame *frame, int x, int y);
} styles[] = {{1, 2, half_block}, {2, 4, braille}};

static int cube_step(int value)
{
    return value < 48 ? 0 : value < 115 ? 1 : (value - 35) / 40;
}

/* The 256-colour cube, which every terminal of today has. */
static int color_number(struct rgb color)
{
    return 16 + 36 * cube_step(color.red) + 6 * cube_step(color.green) + cube_step(color.blue);
}

static void draw_line(const struct frame *frame, const struct terminal_look *look,
                      const struct style *style, int y, struct buffer *out)
{
    if (look->palette) {
        const struct shades shades = palette_shades(look->palette, frame);
        buffer_printf(out, "\033[38;5;%d;48;5;%dm", color_number(shades.lit),
                      color_number(shades.glass));
    }
    for (int x = 0; x < frame->columns * PITCH_X + 2 * MARGIN; x += style->dots_x)
        buffer_add_text(out, utf8_encode(style->character(frame, x, y)).text);
    buffer_printf(out, "%s%s", look->palette ? "\033[m" : "", look->line_end);
}

int terminal_draw(const struct frame *frame, const struct terminal_look *look, struct buffer *out)
{
    for (int i = 0; i < COUNT_OF(styles); i++) {
        const struct style *style = &styles[i];
        const int lines = (frame->rows * PITCH_Y + MARGIN + style->dots_y - 1) / style->dots_y;
        if ((frame->columns * PITCH_X + 2 * MARGIN) / style->dots_x > look->width ||
            lines > look->height)
            continue;
        for (int line = 0; line < lines; line++)
            draw_line(frame, look, style, line * style->dots_y, out);
        return lines;
    }
    return 0;
}
