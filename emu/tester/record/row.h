/* A row of the screen as the step that expects it. */
#pragma once

#include "emu/tester/record/motion.h"

/* `seen` shows the plan's cells. Adds no line end. */
void record_row(struct buffer *out, const struct device *seen, int row,
                const struct row_plan *plan);

/* The same, without the `expect row N`. */
void record_row_text(struct buffer *out, const struct device *seen, int row,
                     const struct row_plan *plan);

/* A comment line that says what the pattern leaves unchecked, if it has one. */
void record_unchecked(struct buffer *out, int row, const struct row_plan *plan);
