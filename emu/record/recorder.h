/* Turns a live run into a scenario. With a host command it records `spawn` and what the person
 * does; otherwise it records the host's bytes too, with the pauses that a timer could notice. The
 * file is written as the run goes, so a crash loses only its end. */
#pragma once

#include "emu/steps/stepper.h"

struct recording {
    const char *path;
    char *const *host; /* or NULL */
    const char *link;  /* the pty's, or NULL */
};

/* Observes the module, and makes `steps` its observer of steps. NULL on failure. */
struct recorder *recorder_open(struct module *module, const struct host *host,
                               struct step_observer *steps, const struct recording *recording,
                               struct problem *problem);

/* Call after anything may have changed. */
void recorder_tend(struct recorder *recorder);

/* Ends with the screen as it is. False, after saying why, if the file is not whole. */
bool recorder_close(struct recorder *recorder);
