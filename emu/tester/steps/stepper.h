/* Runs one client's steps, one after another. It never blocks. With a host it says when to look
 * again, so that one loop can serve many clients. With none, it moves the time on by itself until
 * it has its result.
 *
 * Its times are the scenario's: see emu/core/module/time.h. */
#pragma once

#include "emu/base/json.h"
#include "emu/core/host/host.h"
#include "emu/tester/steps/action.h"
#include "emu/tester/steps/expectation.h"
#include "emu/tester/steps/explorer.h"
#include "emu/tester/steps/golden_film.h"
#include "emu/tester/steps/rules.h"

/* Is told of each attempt at a step that acts. A zeroed one hears nothing. */
struct step_observer {
    void *context;
    void (*before)(void *context, const struct step *step, bool is_first);
    void (*after)(void *context, const struct step *step, enum outcome outcome);
};

/* A step goes through these in order. */
enum stage {
    STAGE_CONFIRMING, /* an action waits for the last expectation to be beyond doubt */
    STAGE_PREPARING,
    STAGE_RUNNING,
    STAGE_REACTING, /* it has acted, and the programs do what they do at once */
};

/* What lasts for one step, whatever its kind. */
struct progress {
    enum stage stage;
    bool is_first_run;
    struct moment started;
    int64_t due;                 /* when to attempt it again */
    struct position own_actions; /* for a step that acts: its moment, and the last that it made */
    int64_t acted_at;
    struct asking asking;
    struct evidence evidence;
    void *own_state; /* see step_state */
};

/* The pictures of the last golden, which are kept so that their memory can be used again. */
struct golden_pictures {
    struct image expected, actual;
    bool exists;
    enum { GOLDEN_KEPT, GOLDEN_CREATED, GOLDEN_REPLACED } change;

    /* Drawing is slow, so the verdict on the last frame is kept. */
    bool has_verdict;
    enum verdict verdict;
    struct frame frame;
};

/* Begin with stepper_of. */
struct stepper {
    struct module *module;
    struct host *host;
    const struct step_observer *observer;
    bool drives_programs; /* it runs a scenario, and so keeps in step with the scenario's clock */
    bool expects_a_host;  /* one is started at some point */
    int repetition;       /* of the scenario, from 0. It is added to seeds */
    bool has_seen_host;   /* a step has followed something that the host drew */

    int64_t timeout;          /* from the step of that name; or 0 */
    struct position position; /* where the next expectation starts */
    struct held_page page;
    struct provisional provisional;
    int64_t answered_action; /* the last after which an expectation found something new */
    struct rules rules;
    struct explorer *explorer; /* while the steps come from `explore`; or NULL */
    struct walk walk;
    struct own_moves own_moves;
    int64_t received_until; /* the host's bytes that `expect received` has passed */
    struct golden_pictures golden;
    struct golden_films films;

    struct step step;        /* has no kind between steps */
    struct script_line line; /* in a scenario */
    const char *label;       /* for the film, if not the step's own text */
    struct progress progress;
    json_t *answer;                 /* what the step has to tell; or NULL */
    struct buffer report;           /* why it failed or was refused, in whole lines */
    const struct rule *broken_rule; /* if that, and not the step, is what failed */
    struct problem problem;
};

struct stepper stepper_of(struct module *module, struct host *host,
                          const struct step_observer *observer);

/* Takes over the step, which must have a kind. */
void stepper_start(struct stepper *stepper, struct step *step);
enum outcome stepper_poll(struct stepper *stepper);

/* While a step is waiting: the time by which to poll it again. */
int64_t stepper_due(const struct stepper *stepper);

void stepper_end_step(struct stepper *stepper);
void stepper_free(struct stepper *stepper);

/* For the families of steps. */

/* Memory of the step's own, which starts as zeros and lasts until its end. */
void *step_state(struct stepper *stepper, size_t size);

/* Its `within`, or else the last `timeout`. */
int64_t step_timeout(const struct stepper *stepper);

/* STEP_DONE if that time has come. Otherwise STEP_WAITING, and the step is called again by then. It
 * may be called sooner too. */
enum outcome wait_until(struct stepper *stepper, int64_t time);

/* Refuses the step with the stepper's problem, unless `ok`. */
enum outcome done_if(struct stepper *stepper, bool ok);
