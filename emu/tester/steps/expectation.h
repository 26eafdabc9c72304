/* The stepper's side of an expectation: it puts the question to the judge, lets the clock run for
 * as long as the judge needs more film, and then moves the client's position. */
#pragma once

#include "emu/tester/steps/judge.h"
#include "emu/tester/steps/rules.h"

enum { MOST_ON_A_PAGE = 16 };

struct asking {
    struct question question;
    struct bookmark bookmark;
    struct judgement judgement;
};

/* The latest expectations about the screen or the outputs that have held. Those from `first` on did
 * so since the last step that moved the position. */
struct held_page {
    struct step steps[MOST_ON_A_PAGE];
    int first, count;
};

/* The last of those, if it held while a key was unread. See judge_after_last_key. */
struct provisional {
    struct asking asking; /* has no step if there is none */
    struct rule blamed;   /* only its line and its text */
};

enum outcome expect(struct stepper *stepper, const struct step *step);

/* Takes over the stepper's step, if the next ones may need it. */
void keep_on_page(struct stepper *stepper);
void page_free(struct stepper *stepper);

/* Call in each turn, so that the film is read before it is cut. */
void follow_provisional(struct stepper *stepper);

/* Call before the next action, and at the end. A failure has its line in the broken rule. */
enum outcome confirm_provisional(struct stepper *stepper);

/* Waits for a whole screen at the stepper's position. NULL meanwhile. */
const struct device *await_screen(struct stepper *stepper);

/* Has the step polled again when the camera next takes or judges a shot, and soon if only a look
 * can tell that the host has taken its action. */
void wait_for_news(struct stepper *stepper);
