/* Wanted text against the cells of a screen. Columns and rows count from 0. */
#pragma once

#include "emu/core/film/reel.h"
#include "emu/core/language/literal.h"
#include "emu/core/language/pattern.h"
#include "emu/device/state.h"

bool cell_matches(const struct device *device, int column, int row, struct wanted_cell cell);
bool find_text(const struct wanted_text *text, const struct device *device, int *column, int *row);

bool row_matches(const struct pattern *pattern, const struct device *device, int row);

/* Whether the shot, which `device` shows, has text that it vouches for: a match for the pattern, or
 * `text` if that is NULL. */
bool shot_has_text(const struct shot *shot, const struct device *device,
                   const struct wanted_text *text, const struct pattern *pattern);

/* Without its trailing blanks. */
int row_length(const struct device *device, int row);

/* The characters to add, drop or change for the row, or else some part of it, to be the text. */
int text_distance(const struct wanted_text *text, const struct device *device, int row,
                  bool whole_row);
