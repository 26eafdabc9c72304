/* Which runs there are: each scenario with each of its models, as the options choose and repeat
 * them. */
#pragma once

#include "emu/tester/runner/finder.h"

struct selection {
    const char *filter; /* or NULL */
    int shard, shards;  /* the first counts from 1 */
    int repeats;
};

/* False if the filter leaves none. The results point into `scenarios`, and are all pending. */
bool select_tests(const struct path_list *scenarios, const struct selection *selection,
                  struct results *results, struct problem *problem);
void results_free(struct results *results);
