/* Turns the mouse and the keyboard into steps. */
#pragma once

#include "emu/window/feed.h"
#include "emu/window/view.h"

enum holder { BY_MOUSE = 1, BY_KEYBOARD = 2 };

struct input {
    struct window_view *view;
    const struct feed *feed;
    const struct panel *panel;
    unsigned holders[PANEL_KEYS];
    SDL_Scancode typed_with[PANEL_KEYS];
    SDL_Scancode awaits_text; /* the key that is down, until the layout says what it types */
    bool is_paused;
    int history_skipped, warnings_skipped;
    bool points;
    SDL_Point pointer;
    char message[160]; /* shown until the next move or key */
};

void input_handle(struct input *input, const SDL_Event *event);
void input_release_all(struct input *input);

/* What the status line should say about the pointer, or about the last screenshot. */
void input_describe(const struct input *input, char *note, size_t size);
