/* A host that a client starts itself, so that it can have a process object of its own, as pytest's
 * `display.spawn` does. It is put on the scenario's clock, and the steps treat it as one of ours.
 */
#pragma once

#include "emu/core/host/host.h"

struct adoption_offer {
    struct variables variables;
    int input, output; /* our descriptors of the host's ends of its pipes; -1 if it gets none */
};

/* The clock stands from here until adoption_complete. While an earlier host is still running, the
 * new process only shares the clock. */
bool adoption_prepare(struct host *host, char *const *variables, struct adoption_offer *offer,
                      struct problem *problem);

/* `process` is 0 if it could not be started. */
void adoption_complete(struct host *host, pid_t process);

/* `status` is as wait gives it. Once the client has collected a process, we can no longer read
 * that. */
void adoption_note_exit(struct host *host, pid_t process, int status);
