/* All that the window shows, as one `watch panel` line tells it. A panel is cleared before it is
 * filled, so memcmp tells which of its parts have changed. */
#pragma once

#include "render/palette.h"

enum { PANEL_KEYS = 55, PANEL_GPOS = 6, PANEL_GLYPHS = 8, PANEL_HISTORY = 16, PANEL_WARNINGS = 4 };

/* In micrometres. */
struct optics {
    int dot_width, dot_height, dot_pitch_x, dot_pitch_y, cell_pitch, line_pitch;
};

struct panel_key {
    uint8_t code;
    bool held;
};

struct panel_switches {
    bool power, has_override, override;
    bool gpos[PANEL_GPOS];
};

struct panel_status {
    char port[200];
    int baud, warning_count;
    bool host;
};

struct panel_warning {
    char heading[80], message[400];
};

struct panel_details {
    char history[PANEL_HISTORY][120];
    struct panel_warning warnings[PANEL_WARNINGS]; /* the latest first */
    uint8_t glyphs[PANEL_GLYPHS][CELL_DOTS_Y];
    int buffer_fill, warning_count;
};

struct panel {
    char model[24];
    struct optics optics;
    const struct palette *palette;
    int key_columns, key_count, gpo_count;
    struct frame frame;
    uint8_t codes[FRAME_ROWS][FRAME_COLUMNS];
    struct panel_key keys[PANEL_KEYS];
    struct panel_switches switches;
    struct panel_status status;
    struct panel_details details;
    int64_t received, sent; /* bytes so far */
};

/* False for any other line, such as the answer to a step. */
bool panel_parse(const char *line, struct panel *panel);
