/* Pieces of the text that tells a person what is on the screen and how it got there. Each adds
 * whole lines. */
#pragma once

#include "emu/core/module/module.h"

/* The rows between delimiters, each after `indent`. */
void explain_screen(struct buffer *out, const struct device *device, const char *indent);

/* "columns 1-3, 7", with no line end. */
void explain_columns(struct buffer *out, const bool *differs, int columns);

/* Names the columns that differ, then shows the row as expected and as it is, with a mark under
 * each. `expected` has a character for each column, and counts only where `differs` is set. */
void explain_row(struct buffer *out, const struct device *device, int row, const bool *differs,
                 const uint32_t *expected);

void explain_warning(struct buffer *out, const struct warning *warning);

/* recent.c */

/* When it was seen and for how long, to the end of the current line; then its rows. */
void explain_shot(struct buffer *out, struct film *film, const struct shot *shot);

/* The last few distinct screens, and the last few commands. What repeats is listed once. */
void explain_last_screens(struct buffer *out, struct film *film);
void explain_history(struct buffer *out, const struct module *module);

/* Fills `entries` with the latest things that the firmware has read, the newest first. */
int latest_received(const struct film *film, struct entry *entries, int most);

/* Prints on standard error the warnings and hints that have not been printed, and marks them. Those
 * that are still open wait, unless `all`. Returns true if some are waiting. */
bool announce_warnings(struct device *device, bool all);
