/* The event loop: it waits for descriptors and signals. */
#pragma once

#include <sys/epoll.h>

#include "emu/base/machine_time.h"

/* A zeroed one is not being watched. */
struct watch {
    int fd;
    uint32_t events;
    void (*ready)(void *context, uint32_t events);
    void *context;
};

struct loop {
    int epoll;
    struct watch signals;
    int stop_signal;        /* SIGINT, SIGTERM, SIGHUP or SIGQUIT, once one has come */
    unsigned child_signals; /* these two count up */
    unsigned resize_signals;
};

/* From here on, the signals above arrive through the loop alone. */
bool loop_open(struct loop *loop, struct problem *problem);
void loop_close(struct loop *loop);

/* Starts, changes or, with no events, ends the watch. End it before closing its descriptor. */
void loop_watch(struct loop *loop, struct watch *watch, uint32_t events);

/* Ends the watch and closes its descriptor, if that is open. */
void loop_drop(struct loop *loop, struct watch *watch);

/* Serves one event, or returns at `deadline`. With one event a turn, a handler may free any watch.
 */
void loop_wait(struct loop *loop, struct machine_time deadline);

/* The two halves of loop_wait, for a caller that has something to do in between. */
struct loop_event {
    const struct watch *watch; /* NULL if the deadline came first */
    uint32_t events;
};

struct loop_event loop_sleep(struct loop *loop, struct machine_time deadline);
void loop_serve(struct loop_event event);
