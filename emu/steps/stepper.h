/* A step being run. A job never blocks: on the wall clock it says when to look again, so that one
 * loop can serve many clients; on the virtual clock it moves the time on until it has its result.
 * Its times are the device's. */
#ifndef EMU_STEPS_STEPPER_H
#define EMU_STEPS_STEPPER_H

#include <jansson.h>

#include "emu/steps/stage.h"
#include "emu/steps/step.h"
#include "render/frame.h"

enum outcome {
    JOB_WAITING,
    JOB_DONE,
    JOB_FAILED,  /* an expectation does not hold */
    JOB_REFUSED, /* the step cannot be carried out, as with an unreadable file */
};

enum golden_change { GOLDEN_KEPT, GOLDEN_CREATED, GOLDEN_REPLACED };

struct job {
    struct stage *stage;
    struct step step;
    bool update; /* write a golden that is missing or differs */
    int64_t started_at, wake_at, advanced;
    json_t *answer;       /* what the step has to tell; or NULL */
    struct buffer report; /* why it failed or was refused, in whole lines */

    struct image *expected, *actual; /* the caller's, so that one pair serves many jobs */
    bool has_golden, has_looked, settling, host_was_silent;
    enum golden_change golden_change;
    struct frame frame; /* as last seen */
    int64_t changed_at, settling_since;
};

/* The job takes over the step. `images` is room for two. */
void job_start(struct job *job, struct stage *stage, struct step *step, struct image images[2]);
enum outcome job_poll(struct job *job);

/* For a job that is waiting: the wall time by which to poll it again. */
int64_t job_deadline(const struct job *job);
void job_free(struct job *job);

#endif
