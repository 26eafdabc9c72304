/* What a host has shown since a person last did something, as expectations. */
#pragma once

#include "emu/tester/record/motion.h"
#include "emu/tester/record/outputs.h"

struct screens {
    struct film *film;
    const char *path; /* for warnings */
    struct reel
        whole; /* the film's whole screens since the last action, each different in its text */
    struct motion motion;
    struct outputs outputs;
    int64_t first_shot; /* in the film */
    int64_t acted_at;
    int64_t replayed_until; /* the time that its steps will have taken the scenario to */
    int64_t counter_pace;   /* of a number that is counting on the last page; or 0 */
    int64_t expected_until; /* the time up to which the recording has come */
    bool follows_key;
    int64_t blink_period; /* of what the recording would otherwise expect to stay; or 0 */
    struct page last_written;
    unsigned warned_rows;
};

void screens_start(struct screens *screens, struct film *film, const char *path);
void screens_free(struct screens *screens);

/* A step that acts has been written, so expectations start from the present. */
void screens_restart(struct screens *screens);

/* Writes the pages that stood a while, then `before_last` if that is not NULL, then the last. */
void screens_write(struct screens *screens, const char *before_last, struct buffer *out);

/* Call after that, before an action. While a number counts, what follows may depend on how far it
 * has come, so the time up to the action is written too. */
void screens_keep_time(const struct screens *screens, struct buffer *out);
