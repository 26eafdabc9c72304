/* When something happened in a film. Much can happen while the scenario's clock stands, so a moment
 * has an order beside its time. */
#pragma once

#include "emu/base/number.h"

struct moment {
    int64_t time;
    int64_t order; /* counts the film's notes */
};

#define NO_MOMENT ((struct moment){NEVER, INT64_MAX})

/* It comes after all that happens at that time. */
static inline struct moment end_of_instant(int64_t time)
{
    return (struct moment){time, INT64_MAX};
}

static inline bool comes_before(struct moment a, struct moment b)
{
    return a.time < b.time || (a.time == b.time && a.order < b.order);
}

static inline struct moment earlier_moment(struct moment a, struct moment b)
{
    return comes_before(b, a) ? b : a;
}

static inline struct moment later_moment(struct moment a, struct moment b)
{
    return comes_before(a, b) ? b : a;
}
