/* The one client that may start programs: the pytest plugin, which gives a scenario step by step.
 *
 * It talks as any control client does, over a socket that only it and we hold. Beside all the steps
 * of a scenario it has a few requests of its own, which start with @:
 *
 *     @prepare [NAME=VALUE]   gives the variables and pipes for a host that the client will start
 *     @adopt PID              takes that process for the host; 0 says that it could not be started
 *     @exited PID STATUS      tells the status of a host that the client has collected
 *     @close                  comes after the last step, and gives `always` its last look
 *     @stop                   stops a host that we started, and fails if that had died unnoticed
 *
 * Between steps the scenario's clock runs only while the client sleeps. */
#pragma once

#include "emu/tester/steps/life.h"
#include "emu/tester/steps/stepper.h"

/* A zeroed one is ready for driver_start. */
struct driver {
    struct surroundings surroundings;
    struct script included;  /* by the current step; or empty */
    struct script_line line; /* of that, which is being run */
    int64_t answered_at;     /* the scenario's time */
};

bool driver_start(struct driver *driver, struct stepper *stepper, struct problem *problem);
void driver_free(struct driver *driver);

/* Like step_parse. An `include` gives its file's first step. */
bool driver_parse(struct driver *driver, struct stepper *stepper, const char *line,
                  const struct scope *scope, struct step *step, struct problem *problem);

/* Gives the next step of an `include`, which has no kind after the last. */
bool driver_continue(struct driver *driver, struct stepper *stepper, const struct scope *scope,
                     struct step *step, struct problem *problem);

/* Turns a step's outcome into a failure if the scenario cannot go on, and completes its report. */
enum outcome driver_judge(struct driver *driver, struct stepper *stepper, enum outcome outcome);

/* Adds to an answer the notes for the user, and the host whose end a step has dealt with. */
void driver_complete_answer(struct driver *driver, struct stepper *stepper, json_t *answer);
