/* What a host has shown since a person last did something, as expectations. */
#pragma once

#include "emu/film/film.h"
#include "emu/record/motion.h"

struct screens {
    struct film *film;
    const char *path; /* for warnings */
    struct motion motion;
    int64_t first_shot, expected_until; /* the film's time up to which the recording has come */
    struct page last_written;
    unsigned warned_rows, blinking_gpos;
};

void screens_start(struct screens *screens, struct film *film, const char *path);

/* A step that acts has been written, so expectations start from the present. */
void screens_restart(struct screens *screens);

/* Writes the pages that stood a while, then `before_last` if that is not NULL, then the last. */
void screens_write(struct screens *screens, const char *before_last, struct buffer *out);

/* Ends an expectation's line. A host that took its time gets twice as long, and the usual too. */
void add_patience(struct buffer *out, int64_t took);
