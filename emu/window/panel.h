/* All that the window shows, as one `watch panel` line tells it. A panel is cleared before it is
 * filled, so memcmp tells which of its parts have changed. */
#pragma once

#include "render/palette.h"

enum { PANEL_KEYS = 55, PANEL_GPOS = 7, PANEL_GLYPHS = 8, PANEL_HISTORY = 96, PANEL_WARNINGS = 16 };

/* In micrometres. */
struct optics {
    int dot_width, dot_height, dot_pitch_x, dot_pitch_y, cell_pitch, line_pitch;
};

struct panel_key {
    uint8_t code;
    bool held;
    char name[24];
    int column, row; /* on the keypad; the first is -1 if it is not fitted */
};

enum output_kind { OUTPUT_GPO, OUTPUT_FAN, OUTPUT_LED };

struct panel_output {
    enum output_kind kind;
    int level; /* a switch, a duty, or an index into the colours off, red, green and yellow */
    int speed; /* of a fan, in RPM */
};

struct panel_switches {
    bool power, plugged, has_override, override;
    struct panel_output outputs[PANEL_GPOS];
};

struct panel_status {
    char port[200], caption[200];
    int baud, warning_count, hint_count;
    bool host;
};

struct panel_warning {
    char heading[80], message[520];
    bool is_hint;
};

struct panel_details {
    char history[PANEL_HISTORY][240];
    struct panel_warning warnings[PANEL_WARNINGS]; /* the latest first */
    uint8_t glyphs[PANEL_GLYPHS][CELL_DOTS_Y];
    int buffer_fill, buffer_size, history_count, warning_count;
};

struct panel {
    char model[24];
    struct optics optics;
    const struct palette *palette;
    int key_columns, key_count, gpo_count;
    int keypad_width, keypad_height; /* in keys */
    bool has_usb;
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
