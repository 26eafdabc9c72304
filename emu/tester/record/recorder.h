/* Turns a live run into a scenario, which must then pass with the same host and fail with a broken
 * one. It only watches: it hears of each step that a person takes, and reads the film.
 *
 * With a host command it writes `spawn`, each step of the person's, and between them the screens
 * and outputs that the host showed in answer. To expect every screen would fail on the next run,
 * when a clock shows another time. So motion.h first divides the screens into pages, and finds the
 * cells that move within a page. screens.h then expects each page, with a pattern for those cells.
 *
 * Without a host command there is no program to run again. It then writes the host's bytes as
 * `send` steps, with the pauses that one of the module's timers could notice.
 *
 * The file is written as the run goes, so a crash loses only its end. */
#pragma once

#include "emu/tester/steps/stepper.h"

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
