/* orbemu-window: a client of the control socket, so that no host ever waits for a frame. */
#include <linux/sched.h>
#include <linux/sched/types.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/base/message.h"
#include "emu/base/number.h"
#include "emu/window/input.h"

enum { BLINK_MS = 410, LAMP_MS = 90, NICENESS = 5 };

struct lamp {
    int64_t bytes, off_at;
};

struct window {
    struct window_view view;
    struct feed feed;
    struct input input;
    struct panel panel;
    struct lamp receive, transmit;
};

/* Returns whether it is lit, and brings `wake_at` forward to when it goes out. */
static bool tend_lamp(struct lamp *lamp, int64_t bytes, int64_t now, int64_t *wake_at)
{
    if (lamp->bytes != bytes)
        *lamp = (struct lamp){bytes, now + LAMP_MS};
    if (lamp->off_at > now)
        *wake_at = earlier(*wake_at, lamp->off_at);
    return lamp->off_at > now;
}

/* Returns the milliseconds until the picture changes by itself, or -1. */
static int find_view_state(struct window *window, struct view_state *state)
{
    const int64_t now = (int64_t)SDL_GetTicks64();
    int64_t wake_at = window->panel.frame.block ? now - now % BLINK_MS + BLINK_MS : NEVER;
    state->block_lit = now / BLINK_MS % 2 == 0;
    state->receiving = tend_lamp(&window->receive, window->panel.received, now, &wake_at);
    state->transmitting = tend_lamp(&window->transmit, window->panel.sent, now, &wake_at);
    state->is_paused = window->input.is_paused;
    state->history_skipped = window->input.history_skipped;
    state->warnings_skipped = window->input.warnings_skipped;
    input_describe(&window->input, state->note, sizeof state->note);
    return wake_at == NEVER ? -1 : (int)(wake_at - now);
}

static void take_panel(struct window *window)
{
    feed_take(&window->feed, &window->panel);
    if (window->input.is_paused)
        window->panel.details = window->view.drawn.details;
}

/* False when it is time to end. */
static bool take_events(struct window *window, int timeout)
{
    SDL_Event event;
    for (int found = SDL_WaitEventTimeout(&event, timeout); found; found = SDL_PollEvent(&event)) {
        if (event.type == SDL_QUIT)
            return false;
        if (event.type == window->feed.event)
            take_panel(window);
        else if (event.type == SDL_WINDOWEVENT &&
                 (event.window.event == SDL_WINDOWEVENT_EXPOSED ||
                  event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED))
            window->view.needs_showing = true;
        else
            input_handle(&window->input, &event);
    }
    if (window->view.drawn_state.is_paused && !window->input.is_paused)
        take_panel(window); /* what came meanwhile */
    return true;
}

/* On a busy machine replies come before pictures: the window never preempts, and from Linux 6.12 on
 * its short time slice lets it be preempted soon. Threads inherit this, so it is done first. */
static void yield_to_the_emulator(void)
{
    const struct sched_attr wishes = {.size = sizeof wishes,
                                      .sched_policy = SCHED_BATCH,
                                      .sched_nice = getpriority(PRIO_PROCESS, 0) + NICENESS,
                                      .sched_runtime = 100 * MICROSECOND};
    syscall(SYS_sched_setattr, 0, &wishes, 0);
}

static bool show(struct window *window, const char *socket, struct problem *problem)
{
    if (!view_prepare(&window->view, problem) || !feed_open(&window->feed, socket, problem))
        return false;
    feed_take(&window->feed, &window->panel);
    if (!view_open(&window->view, &window->panel, problem))
        return false;
    window->input =
        (struct input){.view = &window->view, .feed = &window->feed, .panel = &window->panel};
    int timeout = 0;
    do {
        struct view_state state;
        timeout = find_view_state(window, &state);
        if (!view_update(&window->view, &window->panel, &state, problem))
            return false;
    } while (take_events(window, timeout));
    input_release_all(&window->input);
    return true;
}

int main(int count, char **words)
{
    if (count == 2 && strcmp(words[1], "--version") == 0)
        return puts("orbemu-window " ORBEMU_VERSION) < 0;
    if (count != 2 || words[1][0] == '-') {
        const bool asked = count == 2 && strcmp(words[1], "--help") == 0;
        fputs("Usage: orbemu-window SOCKET\n\nShows the emulator that has this control socket. "
              "`orbemu run` starts it for you.\n",
              asked ? stdout : stderr);
        return asked ? EXIT_FINE : EXIT_TROUBLE;
    }
    yield_to_the_emulator();
    struct window *window = must_calloc(1, sizeof *window);
    struct problem problem;
    const int status = show(window, words[1], &problem) ? EXIT_FINE : give_up(&problem);
    feed_close(&window->feed);
    view_close(&window->view);
    free(window);
    return status;
}
