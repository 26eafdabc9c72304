/* The whole screens of a film, oldest first, in a ring. */
#pragma once

#include "emu/film/log.h"
#include "emu/film/picture.h"

#define GLIMPSE (10 * MILLISECOND)  /* a screen that stands for less has not been seen */
#define LASTING (250 * MILLISECOND) /* how long something must be missing to be absent */

/* A screen that a host finished painting. Painting it again only makes it longer. */
struct shot {
    struct picture picture;
    struct moment since; /* when its last dot was painted */
    int64_t until;       /* when the host began to paint over it; NEVER while it has not */
    int64_t paintings;
    bool is_mended; /* a row was half-painted, and stands as it was last seen */
};

/* Shots are numbered from the film's start, and those from `first` up to `end` are kept. */
struct reel {
    struct shot *shots;
    int64_t first, end;
    int capacity;                                           /* a power of two */
    void (*forget)(void *context, const struct shot *shot); /* sees each as it is cut; or NULL */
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

void reel_add(struct reel *reel, const struct shot *shot);
