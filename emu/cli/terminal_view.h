/* The panel, live, at the top of a terminal. Messages and the host's output scroll below it, and
 * typed letters press keys. A terminal that is slow to draw only makes it skip frames. */
#pragma once

#include <termios.h>

#include "emu/tester/session/session.h"

/* A zeroed one is closed. */
struct terminal_view {
    struct session *session;
    struct loop *loop;
    struct watch keyboard, screen;
    struct termios saved;
    int width, height, lines;
    unsigned resize_signals;
    uint64_t seen_activity;
    struct machine_time next_draw;
    int64_t output_shown; /* how many bytes of the host's */
    struct buffer drawn, unsent;
};

bool terminal_view_open(struct terminal_view *view, struct session *session,
                        struct problem *problem);

/* Draws if need be. Returns the time by which to call it again. */
struct machine_time terminal_view_tend(struct terminal_view *view);

/* Leaves the last picture on the screen, and the terminal as it was. */
void terminal_view_close(struct terminal_view *view);
