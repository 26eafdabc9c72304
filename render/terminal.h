/* A frame as terminal text: half blocks where there is room, else braille. */
#pragma once

#include "render/palette.h"

struct terminal_look {
    int width, height;             /* the room, in characters */
    const struct palette *palette; /* NULL for no colour */
    const char *line_end;
};

/* Adds the lines and returns their number, which is 0 if the dots do not fit. */
int terminal_draw(const struct frame *frame, const struct terminal_look *look, struct buffer *out);
