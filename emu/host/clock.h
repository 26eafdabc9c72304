/* The host's own time. libfaketime reads it from a file at each look, so a jump reaches a running
 * host at once. */
#pragma once

#include <time.h>

#include "emu/language/variables.h"

/* A zeroed one is the machine's clock. Times that are passed in are the module's. */
struct host_clock {
    bool is_set, is_frozen, has_begun;
    struct tm local; /* as it was set */
    int64_t set_at;
    int64_t advanced; /* since then */
    time_t start;     /* `local`, in the time zone of the first host */
    char *file, *shared;
};

void host_clock_set(struct host_clock *clock, const struct tm *local, bool is_frozen, int64_t now);

/* Has the program with these variables use the clock, whose file goes into `folder`. */
bool host_clock_apply(struct host_clock *clock, struct variables *variables, const char *folder,
                      int64_t now, struct problem *problem);

/* Call once the module's clock has jumped. */
bool host_clock_advance(struct host_clock *clock, int64_t duration, int64_t now,
                        struct problem *problem);

void host_clock_free(struct host_clock *clock);
