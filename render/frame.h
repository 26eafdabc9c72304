/* All that a person could see of the panel at one moment. Frames are cleared before they are
 * filled and have no padding, so memcmp compares them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { FRAME_COLUMNS = 40, FRAME_ROWS = 4, CELL_DOTS_X = 5, CELL_DOTS_Y = 8 };

struct frame {
    uint8_t columns, rows;
    bool vfd, power, light;
    uint8_t contrast;   /* 0 on a VFD, or without power */
    uint8_t brightness; /* 0 to 255, whatever the model's own scale; 0 while the light is off */
    bool is_tinted;     /* lit by a backlight whose colour the host sets */
    uint8_t tint[3];
    bool underline, block;
    uint8_t cursor_column, cursor_row; /* from 0; both 0 while no cursor shows */
    uint8_t dots[FRAME_ROWS][FRAME_COLUMNS][CELL_DOTS_Y];
};

static inline bool frame_dot(const struct frame *frame, int column, int row, int x, int y)
{
    return frame->dots[row][column][y] >> (CELL_DOTS_X - 1 - x) & 1;
}

static inline bool frame_cursor_at(const struct frame *frame, int column, int row)
{
    return frame->cursor_column == column && frame->cursor_row == row;
}

/* The dot as the controller drives it, with the cursors laid over the character. */
static inline bool frame_driven_dot(const struct frame *frame, int column, int row, int x, int y,
                                    bool block_lit)
{
    const bool cursor = (frame->block && block_lit) || (frame->underline && y == CELL_DOTS_Y - 1);
    return frame_dot(frame, column, row, x, y) || (cursor && frame_cursor_at(frame, column, row));
}
