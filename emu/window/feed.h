/* The window's connection to the emulator. A thread waits for the emulator, so that the main one
 * can sleep in SDL_WaitEvent; of SDL it uses only a mutex and SDL_PushEvent, which are safe there.
 */
#pragma once

#include <SDL.h>
#include <stdio.h>

#include "emu/window/panel.h"

struct feed {
    int fd;
    FILE *socket; /* on `fd`, for reading */
    SDL_Thread *thread;
    SDL_mutex *lock;
    Uint32 event; /* pushed when there is news; SDL_QUIT is, when the emulator has gone */
    struct panel latest;
    bool announced;
};

/* Returns once the first panel has come. */
bool feed_open(struct feed *feed, const char *path, struct problem *problem);
void feed_take(struct feed *feed, struct panel *panel);
void feed_send(const struct feed *feed, const char *format, ...) PRINTF_LIKE(2);
void feed_close(struct feed *feed);
