/* Bars and digits. They only write cells, so the picture depends on the glyphs that are loaded.
 * Columns and rows count from 1, as sent, and must be on the screen. */
#pragma once

#include "emu/device/screen.h"

void draw_vertical_bar(struct screen *screen, int column, int height);
void draw_horizontal_bar(struct screen *screen, int column, int row, bool leftward, int length);

/* `row` may be 0, which shows the lower half alone. */
void draw_medium_digit(struct screen *screen, int column, int row, int digit);
void draw_large_digit(struct screen *screen, int column, int digit);

/* The cell for one of the parts that fonts/glyph_set.h gives. */
uint16_t digit_cell(char part);
