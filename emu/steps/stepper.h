/* Runs one client's steps, one after another. It never blocks: on the wall clock it says when to
 * look again, so that one loop can serve many; on the virtual clock it moves the time on until it
 * has its result. */
#pragma once

#include "emu/base/json.h"
#include "emu/host/host.h"
#include "emu/steps/sight.h"

#define USUAL_PATIENCE (2 * SECOND)
#define SETTLING_PATIENCE (10 * SECOND)

enum { MOST_GUARDS = 16 };

/* Is told of each attempt at a step that acts. A zeroed one hears nothing. */
struct step_observer {
    void *context;
    void (*before)(void *context, const struct step *step, bool is_first);
    void (*after)(void *context, const struct step *step, enum outcome outcome);
};

/* Screens in a row of which something holds. Its times are the film's. */
struct streak {
    bool is_on, is_absence, counts;
    struct mark start;
    int64_t first_seen, until;
};

enum golden_change { GOLDEN_KEPT, GOLDEN_CREATED, GOLDEN_REPLACED };

struct golden_use {
    bool update; /* write one that is missing or differs */
    bool exists, is_being_made;
    enum golden_change change;
    bool has_verdict;
    enum verdict verdict; /* on `frame` */
    struct frame frame;
};

/* What lasts for one step. */
struct progress {
    int64_t attempts, advanced, searched;
    int64_t started_at, wake_at; /* on the device's clock */
    struct moment started;
    int64_t shot; /* the next to read */
    bool reads_film;
    int64_t held_at; /* set by a check that knows when, in the film, it became true */
    struct streak streak, longest;
    struct frame still; /* what `settle` has seen through its streak */
    unsigned guards;    /* a bit for each that held at its start */
    struct golden_use golden;
    bool has_evidence;
    struct shot evidence; /* the screen that it chose, or that its failure is about */
    int64_t evidence_number;
};

/* Text that a later step will say was never seen, so shots must be searched before they are cut. */
struct ban {
    struct wanted_text text;
    bool was_seen;
    struct shot shot;
};

/* Set the first three, and zero the rest. */
struct stepper {
    struct module *module;
    struct host *host;
    const struct step_observer *observer;

    int64_t patience;                /* from `timeout`; or 0 */
    struct mark place;               /* where the next expectation starts */
    struct step guards[MOST_GUARDS]; /* the expectations since the last step that acted */
    int guard_count;
    struct ban *bans;
    int ban_count;
    int64_t received_until; /* the host's bytes that `expect received` has passed */
    struct image expected, actual;

    struct step step;  /* has no kind between steps */
    const char *label; /* for the film, if not the step's own line */
    struct progress progress;
    json_t *answer;       /* what the step has to tell; or NULL */
    struct buffer report; /* why it failed or was refused, in whole lines */
    struct problem problem;
};

/* Takes over the step, which must have a kind. */
void stepper_start(struct stepper *stepper, struct step *step);
enum outcome stepper_poll(struct stepper *stepper);

/* While a step is waiting: the scenario's time by which to poll it again. */
int64_t stepper_due(const struct stepper *stepper);
void stepper_end_step(struct stepper *stepper);
void stepper_free(struct stepper *stepper);

/* Call before the first step, for each that is to come with STEP_BANS_TEXT. */
void stepper_ban(struct stepper *stepper, const struct wanted_text *text);

/* For the families. */

int64_t stepper_patience(const struct stepper *stepper);
enum outcome wait_until(struct stepper *stepper, int64_t device_time);
enum outcome wait_in_film(struct stepper *stepper, int64_t film_time);

/* Refuses the step with the stepper's problem, unless `ok`. */
enum outcome done_if(struct stepper *stepper, bool ok);
void forget_guards(struct stepper *stepper);

/* expectation.c. Tries the row's check on each screen, for as long as there is patience. */
enum outcome expect(struct stepper *stepper, const struct step *step);
enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...) PRINTF_LIKE(3);

/* closest.c. Says why an expectation failed. `last` is the screen on which it did, or has none. */
void explain_failure(struct stepper *stepper, const struct sight *last);
void keep_evidence(struct stepper *stepper, const struct sight *sight);

/* settle.c. Waits until the screen, outside the step's masks, has been still that long. With
 * `guarded` it also ends when the guards stop holding. The screen is then the evidence. */
enum outcome settle(struct stepper *stepper, int64_t quiet, int64_t patience, bool guarded);
