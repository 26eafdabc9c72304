#include "emu/window/feed.h"

#include <errno.h>
#include <stdarg.h>

#include "emu/base/unix_socket.h"

static bool read_panel(FILE *socket, struct panel *panel)
{
    char *line = NULL;
    size_t size = 0;
    bool found = false;
    while (!found && getline(&line, &size, socket) > 0)
        found = panel_parse(line, panel);
    free(line);
    return found;
}

static int listen_to_emulator(void *context)
{
    struct feed *feed = context;
    struct panel panel;
    while (read_panel(feed->socket, &panel)) {
        SDL_LockMutex(feed->lock);
        const bool announced = feed->announced;
        feed->latest = panel;
        feed->announced = true;
        SDL_UnlockMutex(feed->lock);
        if (!announced)
            SDL_PushEvent(&(SDL_Event){.type = feed->event});
    }
    SDL_PushEvent(&(SDL_Event){.type = SDL_QUIT});
    return 0;
}

bool feed_open(struct feed *feed, const char *path, struct problem *problem)
{
    feed->fd = unix_connect(path, 0);
    feed->socket = feed->fd < 0 ? NULL : fdopen(feed->fd, "r");
    if (!feed->socket)
        return FAIL(problem, "cannot reach %s: %s", path, strerror(errno));
    if (!unix_send_line(feed->fd, "watch panel") || !read_panel(feed->socket, &feed->latest))
        return FAIL(problem, "the emulator at %s ended without an answer", path);
    feed->event = SDL_RegisterEvents(1);
    feed->lock = SDL_CreateMutex();
    feed->thread = feed->lock ? SDL_CreateThread(listen_to_emulator, "feed", feed) : NULL;
    return feed->thread || FAIL(problem, "cannot start a thread: %s", SDL_GetError());
}

void feed_take(struct feed *feed, struct panel *panel)
{
    SDL_LockMutex(feed->lock);
    memcpy(panel, &feed->latest, sizeof *panel);
    feed->announced = false;
    SDL_UnlockMutex(feed->lock);
}

void feed_send(const struct feed *feed, const char *format, ...)
{
    char step[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(step, sizeof step, format, arguments);
    va_end(arguments);
    unix_send_line(feed->fd, step);
}

void feed_close(struct feed *feed)
{
    if (!feed->socket)
        return;
    shutdown(feed->fd, SHUT_RDWR);
    SDL_WaitThread(feed->thread, NULL);
    SDL_DestroyMutex(feed->lock);
    fclose(feed->socket);
}
