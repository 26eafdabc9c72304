/* The control socket: a step a line in, a JSON line out. Each client has its own queue and its own
 * stepper, and gets one step a turn, so none can delay another. */
#pragma once

#include "emu/tester/session/driver.h"

struct client;

/* A zeroed one is closed. */
struct control {
    struct stepper stepper; /* each client gets a copy */
    struct loop *loop;
    struct watch listener;
    char *path;
    struct client *clients;
    int client_count;
    struct driver driver;
    struct client *driving; /* NULL unless there is such a client, and it is still there */
    uint64_t answers;       /* counts up whenever a client may have been woken */
};

bool control_open(struct control *control, struct stepper stepper, struct loop *loop,
                  const char *path, struct problem *problem);

/* Adds the one client that may start programs, at the other end of that socket. */
bool control_add_driver(struct control *control, int fd, struct problem *problem);

/* Serves the clients. Returns the time by which it needs calling again. */
struct machine_time control_tend(struct control *control);
/* The scenario's time by which it needs calling again, for a step that is waiting. */
int64_t control_due(const struct control *control);

void control_close(struct control *control);
