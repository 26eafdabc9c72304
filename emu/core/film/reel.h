/* The screens of a film, oldest first, in a ring. camera.h says when one is taken. */
#pragma once

#include "emu/core/film/log.h"
#include "emu/core/film/picture.h"

/* Why a shot was taken. */
enum shot_cause {
    BEFORE_OVERWRITING, /* in the midst of the host's bytes, to keep text that was about to go */
    BEFORE_ERASING,     /* likewise, just before a clear, a scroll or a change of power */
    AT_A_STOP,          /* the host had stopped sending, if only for a moment */
};

/* The glass as it really was at one moment. Painting the same again only makes it last longer. */
struct shot {
    struct picture picture;
    struct moment since; /* when its last dot was painted */
    struct moment until; /* when the glass next changed; NO_MOMENT while it has not */
    int64_t paintings;
    int64_t worked; /* as in the camera */
    uint64_t
        joined[MAX_ROWS]; /* a bit for each cell that was written straight after its neighbour */
    enum shot_cause cause;
    bool is_whole;   /* the host had finished painting it */
    bool is_startup; /* no host has written to it since the power came on */
};

/* Shots are numbered from the film's start, and those from `first` up to `end` are kept. */
struct reel {
    struct shot *shots;
    int64_t first, end;
    int64_t last_whole;         /* no shot up to this one will be judged again */
    int capacity;               /* a power of two */
    void (*before_cut)(void *); /* is called with `context` before the oldest goes; or NULL */
    void *context;
};

static inline struct shot *reel_at(const struct reel *reel, int64_t number)
{
    return &reel->shots[number & (reel->capacity - 1)];
}

static inline struct shot *reel_last(const struct reel *reel)
{
    return reel_at(reel, reel->end - 1);
}

static inline void reel_add(struct reel *reel, const struct shot *shot)
{
    if (reel->end - reel->first == reel->capacity) {
        if (reel->before_cut)
            reel->before_cut(reel->context);
        reel->first++;
    }
    *reel_at(reel, reel->end++) = *shot;
}

/* Whether text that spans those cells was really there to be read, and was no mixture of an old
 * screen and the new one that was being written over it. */
static inline bool shot_vouches_for(const struct shot *shot, int row, int column, int length)
{
    const uint64_t all_but_first = ((UINT64_C(1) << (length - 1)) - 1) << (column + 1);
    return shot->cause == BEFORE_ERASING || (shot->cause == AT_A_STOP && shot->is_whole) ||
           (shot->joined[row] & all_but_first) == all_but_first;
}
