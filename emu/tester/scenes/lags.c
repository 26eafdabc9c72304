#include "emu/tester/scenes/lags.h"

#include <stdlib.h>

#include "emu/core/film/durations.h"

/* How many times slower than the golden's machine another may be. */
enum { SLOWEST_MACHINE = 10 };

/* Work takes as long as the machine needs, so it widens the tolerance. But no machine turns a
 * moment's work into seconds: that is a host that has frozen. */
static int64_t tolerance_between(struct lag before, struct lag now)
{
    const int64_t expected = later(now.expected_work - before.expected_work, 0);
    const int64_t most = SLOWEST_MACHINE * (earlier(expected, DAY) + FREE_CHILD_START);
    return FILM_TOLERANCE + later(expected, earlier(now.actual_work - before.actual_work, most));
}

/* A host may count from the scene before, or keep a beat of its own through a step, or keep to the
 * clock as the steps do. Unless work has made something late, those three are the same. */
static bool is_hosts_scene_in_time(const struct lags *lags, struct lag lag)
{
    const int64_t tolerance = tolerance_between(lags->last, lag);
    return llabs(lag.time - lags->last.time) <= tolerance ||
           llabs(lag.time - lags->at_hosts_scene.time) <= tolerance ||
           llabs(lag.time - lags->at_step.time) <= tolerance;
}

/* A step does not wait for a late host, so the time before it makes up for all that the host has
 * lost or gained. That shows small errors that have added up. After a large one, it is no news. */
static bool is_step_in_time(const struct lags *lags, struct lag lag)
{
    return lags->has_differed ||
           llabs(lag.time - lags->last.time) <= tolerance_between(lags->at_start, lag);
}

bool lags_find_difference(struct lags *lags, struct lag lag, bool is_step, bool follows_difference)
{
    const bool is_in_time =
        is_step ? is_step_in_time(lags, lag) : is_hosts_scene_in_time(lags, lag);
    lags->last = lag;
    if (is_step)
        lags->at_step = lag;
    else
        lags->at_hosts_scene = lag;
    lags->has_differed = !is_step && (lags->has_differed || !is_in_time || follows_difference);
    return !is_in_time && !follows_difference;
}
