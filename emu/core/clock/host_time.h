/* The time that programs read: the clock page, and what its wall clock and its monotonic clock
 * show. Times that are passed in are the device's. */
#pragma once

#include <time.h>

#include "emu/core/clock/uptime_file.h"
#include "emu/core/language/variables.h"
#include "emu/in_host/preload/clock_page.h"

/* A zeroed one has no page yet, and will start at the present. */
struct host_time {
    struct clock_page *page;
    char *path;
    struct uptime_file uptime;
    int64_t left_out; /* the jumps of the device's time that programs do not see */

    /* From the step `clock`. The time zone is known only once a program starts. */
    bool is_set, is_frozen, awaits_zone;
    struct tm local;
    char *zone; /* or NULL */
    int64_t set_at;
    int64_t advanced; /* since then */
};

void host_time_set(struct host_time *time, const struct tm *local, bool is_frozen, int64_t now);

/* Has a program with these variables use the page, which is made in `folder` if need be. `is_alone`
 * says that no other program is running. */
bool host_time_share(struct host_time *time, struct variables *variables, const char *folder,
                     bool is_alone, int64_t now, struct problem *problem);

/* Brings the page up to the device's time, and returns the device's time that the page has reached,
 * which readings may have made a little later. */
int64_t host_time_follow(struct host_time *time, int64_t now);

/* What the wall clock shows. There must be a page. */
int64_t host_time_date(const struct host_time *time);

/* Lets programs see a jump that had been left out, if `clock` has been given. */
void host_time_reveal(struct host_time *time, int64_t jump);

/* Lets the programs go on that have asked us to catch up, as far as that request. */
void host_time_serve(struct host_time *time, uint32_t request);

/* Says whether they are to ask at all. */
void host_time_hear_requests(struct host_time *time, bool hears);

void host_time_free(struct host_time *time);
