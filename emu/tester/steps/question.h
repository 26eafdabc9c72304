/* An expectation as it is put to the film: all that its verdict depends on, beside the film. */
#pragma once

#include "emu/tester/steps/step.h"

struct question {
    const struct step *step;
    struct position position;
    int64_t started, timeout; /* together they give its deadline */
    int64_t asked_at;         /* the start, unless the step had something to wait for first */
    int64_t usual_timeout;    /* what it would be without `within` */
    int64_t checked[STREAMS]; /* how far earlier steps have read each stream */

    /* The expectations that have held since the last action. */
    const struct step *page;
    int page_size;

    /* It has held on the way through some keys, and is asked again about the last of them. */
    bool is_about_last_key;
};

static inline int64_t deadline_of(const struct question *question)
{
    return question->started + question->timeout;
}

static inline struct patience patience_of(const struct film *film, const struct question *question)
{
    return (struct patience){question->timeout, film->camera.gaps, question->asked_at};
}
