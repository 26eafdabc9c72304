/* Says whether each scene of a run that matches its golden film also came at the right time. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* How much later the run is than its golden, and how long each has computed by then. */
struct lag {
    int64_t time;
    int64_t expected_work, actual_work;
};

/* The lags at what has matched so far. The scenario times the steps, and the host all else. */
struct lags {
    struct lag at_start, last, at_step, at_hosts_scene;
    bool has_differed; /* since that step */
};

/* Takes the next scene's lag, and returns whether to report it. The time after another difference
 * is not reported, since it would only tell of that again. */
bool lags_find_difference(struct lags *lags, struct lag lag, bool is_step, bool follows_difference);
