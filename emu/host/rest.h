/* Decides when a host has finished painting. A host sleeps between the parts of a screen, and on a
 * busy machine it also waits for a processor. So the line must be quiet and, if the host is ours,
 * it must have been asleep for longer than such a gap. */
#pragma once

#include <sys/types.h>

#include "emu/port/module.h"

/* Zero it. Its times are the film's. */
struct rest_watch {
    int64_t quiet_since;
    int64_t idle_since;  /* or NEVER */
    int64_t first_ticks; /* of processor time, at the first look */
    int64_t next_look;
};

/* `process` is 0 for a host that is not ours. Call the first by the wall time that the second
 * gives. */
void watch_for_rest(struct rest_watch *watch, struct module *module, pid_t process);
int64_t rest_deadline(struct rest_watch *watch, const struct module *module, pid_t process);
