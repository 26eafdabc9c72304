/* Runs one client's steps, one after another. It never blocks: on the wall clock it says when to
 * look again, so that one loop can serve many; on the virtual clock it moves the time on until it
 * has its result. Its times are the device's. */
#pragma once

#include "emu/base/json.h"
#include "emu/host/host.h"
#include "emu/steps/step.h"

#define SETTLING_PATIENCE (10 * SECOND)

/* Is told of each attempt at a step that acts. A zeroed one hears nothing. */
struct step_observer {
    void *context;
    void (*before)(void *context, const struct step *step, bool is_first);
    void (*after)(void *context, const struct step *step, enum outcome outcome);
};

enum golden_change { GOLDEN_KEPT, GOLDEN_CREATED, GOLDEN_REPLACED };

/* Set the first three, and zero the rest. */
struct stepper {
    struct module *module;
    struct host *host;
    const struct step_observer *observer;
    struct image expected, actual;

    struct step step; /* has no kind between steps */
    bool update;      /* write a golden that is missing or differs */
    int64_t attempts, started_at, wake_at, advanced;
    json_t *answer;       /* what the step has to tell; or NULL */
    struct buffer report; /* why it failed or was refused, in whole lines */
    struct problem problem;

    bool has_golden, has_looked, settling, host_was_silent;
    enum golden_change golden_change;
    struct frame frame; /* as last seen */
    int64_t changed_at, settling_since;
};

/* Takes over the step, which must have a kind. */
void stepper_start(struct stepper *stepper, struct step *step);
enum outcome stepper_poll(struct stepper *stepper);

/* While a step is waiting: the wall time by which to poll it again. */
int64_t stepper_deadline(const struct stepper *stepper);
void stepper_end_step(struct stepper *stepper);
void stepper_free(struct stepper *stepper);

/* For the families. */

enum outcome wait_until(struct stepper *stepper, int64_t time);

/* Refuses the step with the stepper's problem, unless `ok`. */
enum outcome done_if(struct stepper *stepper, bool ok);

/* Retries the row's check for as long as there is patience. */
enum outcome expect(struct stepper *stepper, const struct step *step);
bool has_patience(struct stepper *stepper);
enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...) PRINTF_LIKE(3);

/* Both leave out the step's masks. */
bool screen_has_changed(struct stepper *stepper);
enum outcome settle(struct stepper *stepper, int64_t quiet, int64_t patience);
