/* The last thing that a step did to the host, and whether the host has dealt with it yet.
 *
 * What was on the screen before an action proves nothing about it. So an expectation that already
 * held then has to go on holding until the host has taken the action and has had time to answer. */
#pragma once

#include "emu/tester/steps/view.h"

struct last_action {
    enum action_kind kind;
    const char *name;         /* as in "before the key" */
    struct position position; /* the moment of the action, and the screen that it found */
    int64_t order;            /* of that moment among the film's notes */
    int64_t output_shot;      /* the outputs that it found, which may be in a later shot */
    struct device *device;    /* the hardware that it found, without any warnings */
    int64_t host_offset;      /* how many bytes the host had sent */
    int64_t taken_at;         /* NEVER until the host has taken it */
    bool was_answered;        /* an expectation has found something new since */
};

/* Marks the moment from which later expectations read. The stepper calls it before a step first
 * runs. A step that acts again after a pause must call it each time, or an expectation could pass
 * on a screen from between its actions. */
void action_begin(struct stepper *stepper);

/* Notices when the host has taken the action. The stepper calls it in each turn. */
void action_follow(struct stepper *stepper);

/* Waits, once the step has acted, until the programs have done what they do at once. */
enum outcome await_reaction(struct stepper *stepper);

/* Whether the last action was a key or a line of input that the host has yet to read. */
bool action_is_unread(const struct stepper *stepper);

/* The time up to which the step's expectation must hold, if it held before the action. A host that
 * never takes the action is given the step's time-out. */
int64_t answer_due(struct stepper *stepper);

/* The last shot before the action that the current step is shown. */
int64_t shot_before_action(const struct stepper *stepper);

/* Whether the shot was on the glass already, though it may have been judged whole only since. */
bool came_before_action(const struct stepper *stepper, int64_t shot);

/* Whether the step's expectation has held from before the action up to that view. */
bool has_held_since_before_action(struct stepper *stepper, const struct view *view);
