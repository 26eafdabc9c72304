/* The SDL window, kept in step with the panel by repainting only what has changed. */
#pragma once

#include "emu/window/scene.h"

struct window_view {
    SDL_Window *window;
    SDL_Renderer *renderer; /* NULL where the window's own surface will do */
    SDL_Texture *texture;
    SDL_Surface *desk, *canvas;
    struct lettering lettering;
    struct layout layout;
    bool inspecting;
    bool needs_layout, needs_showing;
    struct panel drawn;
    struct view_state drawn_state;
};

/* Finds the display and the fonts; the window itself has to wait for the first panel. */
bool view_prepare(struct window_view *view, struct problem *problem);
bool view_open(struct window_view *view, const struct panel *panel, struct problem *problem);
bool view_update(struct window_view *view, const struct panel *panel,
                 const struct view_state *state, struct problem *problem);
void view_toggle_inspector(struct window_view *view);

/* From SDL's window coordinates, which on a HiDPI display are not pixels. */
SDL_Point view_pixel(const struct window_view *view, int x, int y);

bool view_save(const struct window_view *view, const char *path, struct problem *problem);
void view_close(struct window_view *view);
