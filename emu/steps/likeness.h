/* Wanted text against the cells of a screen. Columns and rows count from 0. */
#pragma once

#include "emu/device/state.h"
#include "emu/language/literal.h"

bool cell_matches(const struct device *device, int column, int row, struct wanted_cell cell);
bool find_text(const struct wanted_text *text, const struct device *device, int *column, int *row);

/* Without its trailing blanks. */
int row_length(const struct device *device, int row);

/* The characters to add, drop or change for the row, or else some part of it, to be the text. */
int text_distance(const struct wanted_text *text, const struct device *device, int row,
                  bool whole_row);
