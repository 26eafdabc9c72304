/* Gives an expectation's verdict, as a function of the film:
 *
 *     (the film, a question)  ->  it holds, up to a new position
 *                                 it fails, for this reason
 *                                 the film is needed up to this time
 *
 * It moves no clock and knows of no process, and it does not matter how often it is asked. The
 * rules are those of "What counts as seen" in docs/steps.md.
 *
 * Each source that the step reads has a track, which finds the stretches in which its parts hold.
 * The step holds where the stretches of all its tracks overlap for long enough. */
#pragma once

#include "emu/tester/steps/track.h"

/* Keeps the film from being read twice, and so from being cut before it is read. A zeroed one
 * starts afresh, and gives the same judgement. */
struct bookmark {
    bool reads_shots;
    int track_count;
    struct track tracks[SOURCES];
    struct stretch went_too_soon; /* the last that was old, and did not outlast the answer */
};

enum ruling {
    NEEDS_FILM,
    HELD,
    NEVER_HELD,
    BROKE_TOO_SOON, /* within its `for` */
    NEVER_PAINTED,  /* the host did not finish a screen that would have decided it */
};

struct judgement {
    enum ruling ruling;
    int64_t needs_until;      /* or NEVER, if only the module's own work can bring news */
    struct position position; /* for the next expectation */
    struct stretch stretch;   /* that held, or broke; its `since` is where its duration began */
    int track;                /* the one that failed */
    bool is_provisional;      /* it held while a key was still unread */
};

struct judgement judge(struct film *film, const struct question *question,
                       struct bookmark *bookmark);

/* The same for a question that has held provisionally. It must hold once more, from the moment at
 * which the host takes its last key. If the host never does, it stands. */
struct judgement judge_after_last_key(struct film *film, struct question *question,
                                      struct bookmark *bookmark);
