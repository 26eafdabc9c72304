/* A row of the screen as the step that expects it. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/record/restless.h"

/* Adds no line end. `restless` may be NULL. */
void record_row(struct buffer *out, const struct device *device, int row,
                const struct restless *restless);
