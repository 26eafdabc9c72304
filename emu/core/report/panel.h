/* All that the window shows: the state, how the module looks, and what it has received lately. */
#pragma once

#include "emu/core/report/snapshot.h"
#include "protocol/describe.h"

enum { SUMMARY_LINES = 96 };

/* What was received, with each thing that keeps coming folded into its first line. A zeroed one is
 * empty. */
struct received_summary {
    struct summary_line {
        struct phrase phrase;
        int64_t offset, count, last_time;
    } lines[SUMMARY_LINES];
    int count;
    int64_t next_offset;
};

json_t *panel_json(const struct module *module, struct received_summary *summary);
