#include "emu/device/drawing.h"

enum { FIRST_LEFTWARD_SLOT = 4 };

void draw_vertical_bar(struct screen *screen, int column, int height)
{
    for (int row = screen->model->rows - 1; row >= 0; row--, height -= GLYPH_HEIGHT) {
        const int lit = height < GLYPH_HEIGHT ? height : GLYPH_HEIGHT;
        screen_put(screen, column - 1, row, (uint16_t)(lit > 0 ? lit - 1 : ' '));
    }
}

static uint16_t horizontal_bar_cell(int lit, bool leftward)
{
    if (lit <= 0)
        return ' ';
    if (lit >= GLYPH_WIDTH)
        return CELL_SOLID;
    return (uint16_t)(lit - 1 + (leftward ? FIRST_LEFTWARD_SLOT : 0));
}

void draw_horizontal_bar(struct screen *screen, int column, int row, bool leftward, int length)
{
    for (int x = column - 1; x >= 0 && x < screen->model->columns; x += leftward ? -1 : 1) {
        screen_put(screen, x, row - 1, horizontal_bar_cell(length, leftward));
        length -= GLYPH_WIDTH;
    }
}

uint16_t digit_cell(char part)
{
    if (part == '#')
        return CELL_SOLID;
    return (uint16_t)(part == ' ' ? ' ' : part - '0');
}

void draw_medium_digit(struct screen *screen, int column, int row, int digit)
{
    for (int half = 0; half < 2; half++) {
        const int y = row - 1 + half;
        if (y >= 0 && y < screen->model->rows)
            screen_put(screen, column - 1, y, digit_cell(medium_digit_part(digit, half)));
    }
}

void draw_large_digit(struct screen *screen, int column, int digit)
{
    for (int y = 0; y < LARGE_DIGIT_ROWS; y++)
        for (int x = 0; x < LARGE_DIGIT_COLUMNS; x++)
            screen_put(screen, column - 1 + x, y, digit_cell(large_digit_part(digit, x, y)));
    screen_set_position(screen, column + LARGE_DIGIT_COLUMNS - 1, LARGE_DIGIT_ROWS);
}
