/* Pieces of the text that tells a person what is on the screen and how it got there. Each adds
 * whole lines. */
#ifndef EMU_SCRIPT_EXPLAIN_H
#define EMU_SCRIPT_EXPLAIN_H

#include "emu/port/rig.h"

/* The rows between delimiters, each after `indent`. */
void explain_screen(struct buffer *out, const struct device *device, const char *indent);

/* Two rows between delimiters, and a mark under each column for which `differs` is set. */
void explain_row(struct buffer *out, int row, const char *expected, const char *actual,
                 const bool *differs, int columns);

/* "column 3" or "columns 3-5, 9", with no line end. */
void explain_columns(struct buffer *out, const bool *differs, int columns);

void explain_warning(struct buffer *out, const struct warning *warning);
void explain_history(struct buffer *out, const struct rig *rig);

/* Prints on standard error the warnings that have not been printed, and marks them. Those that
 * are still open wait, unless `all`. Returns true if some are waiting. */
bool announce_warnings(struct warnings *warnings, bool all);

#endif
