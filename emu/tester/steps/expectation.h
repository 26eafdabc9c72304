/* What every expectation shares: its time-out, how long a thing must be seen, and `for`. */
#pragma once

#include "emu/tester/steps/view.h"

/* Views in a row of which the expectation holds. */
struct streak {
    bool is_on;
    bool is_absence; /* all that it has found is that something is missing */
    bool is_old;     /* it began before the last action */
    bool counts;     /* it has lasted long enough to be seen, so a break now fails a `for` */
    struct position start;
    int64_t first_seen, until;
};

struct expectation {
    struct streak streak;
    struct streak longest; /* of those that were turned down */
    int64_t held_at;       /* set by a check that knows when it became true */
};

/* Tries the row's check on each view, until the step's time-out. */
enum outcome expect(struct stepper *stepper, const struct step *step);

/* For checks. */
enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...) PRINTF_LIKE(3);

bool step_holds(struct stepper *stepper, const struct step *step, const struct device *seen);

/* explanation.c */

/* Says why an expectation failed. `last` is the view on which it did, or has no device. */
void explain_failure(struct stepper *stepper, const struct view *last);

/* Suggests `gaps`, if the shot that broke a step looks like a pause in the midst of a screen. */
void suggest_gaps(struct stepper *stepper, const struct step *step, const struct shot *broken);

/* Makes that shot the one that the step is about. */
void keep_evidence(struct stepper *stepper, int64_t shot);
