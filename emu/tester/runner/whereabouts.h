/* How far a running scenario has come. A worker keeps its own in memory that the parent shares, for
 * the progress line and for the report of an interrupted run. */
#pragma once

#include <stdatomic.h>

#include "emu/base/machine_time.h"

/* The parent may read a text while it is being written, so the last byte always stays 0. */
struct whereabouts {
    atomic_int test; /* its number among the results; -1 before the first */
    struct machine_time started;
    _Atomic int64_t time; /* the scenario's */
    char step[120];       /* with its line's number */
    char detail[60];      /* of an `explore`; or "" */
};
