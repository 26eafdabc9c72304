/* Where everything is in a window of a given size, in pixels. The dots keep a whole number of
 * pixels between them at every size, which is what keeps them crisp. */
#pragma once

#include "emu/window/panel.h"

struct layout {
    float zoom; /* pixels for each unit of the design */
    int dot_pitch_x, dot_pitch_y, cell_pitch, line_pitch;
    struct box board, bezel, glass, dots;
    struct box keypad, keys[PANEL_KEYS];
    struct box controls, power, cable, override, receive, transmit, gpos[PANEL_GPOS];
    struct box inspector; /* empty while it is hidden */
    struct box status;
};

/* The size of the window at a zoom of 1. */
struct box layout_natural_size(const struct panel *panel, bool inspecting);
void layout_fit(struct layout *layout, const struct panel *panel, bool inspecting, int width,
                int height);

/* A length of the design, in pixels; never less than one. */
int layout_scale(const struct layout *layout, float length);
struct box layout_cell(const struct layout *layout, int column, int row);
