/* What is to be drawn, and the painters of its parts. Each painter draws its whole part, and is
 * kept to what has changed by the surface's clip rectangle. */
#pragma once

#include "emu/window/layout.h"
#include "emu/window/lettering.h"

/* What the window adds to the panel by itself. */
struct view_state {
    bool block_lit, receiving, transmitting;
    bool is_paused;                        /* the inspector */
    int history_skipped, warnings_skipped; /* by scrolling, from the latest on */
    char note[160]; /* for the status line: the cell under the pointer, or a screenshot's name */
};

struct scene {
    SDL_Surface *surface;
    const struct panel *panel;
    const struct view_state *state;
    const struct layout *layout;
    const struct lettering *lettering;
};

static inline int scaled(const struct scene *scene, float length)
{
    return layout_scale(scene->layout, length);
}

static inline float zoomed(const struct scene *scene, float length)
{
    return length * scene->layout->zoom;
}

static inline struct pen pen_for(const struct scene *scene, enum face face, struct rgb color,
                                 enum align align)
{
    return (struct pen){scene->surface, scene->lettering, face, color, align};
}

/* All that never changes: the desk, the circuit board, the bezel and the plates. */
void paint_desk(const struct scene *scene);

/* The backlight seldom changes, so it is kept with the desk, and the rest of the glass goes on top.
 */
void paint_backlight(const struct scene *scene);
void paint_glass(const struct scene *scene);

/* How far a dot's light or shadow reaches beyond its cell. */
int glass_reach(const struct layout *layout);

void paint_key(const struct scene *scene, int key);
void paint_controls(const struct scene *scene);
void paint_status(const struct scene *scene);
void paint_inspector(const struct scene *scene);
