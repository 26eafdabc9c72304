/* The durations that a recording writes. It is made on the machine's clock by a person, so each
 * leaves room for the next run to differ. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/number.h"

#define ROUND_TIME (50 * MILLISECOND)

/* Ends an expectation's line. A host that took its time gets twice as long, and the usual too. */
static inline void end_with_timeout(struct buffer *out, int64_t took)
{
    if (took > SECOND / 2)
        buffer_printf(out, " within %ds", (int)earlier(2 * took / SECOND + 3, DAY / SECOND));
    buffer_add_byte(out, '\n');
}

/* Whether what blinked with that period has been still for clearly longer than one of its phases.
 */
static inline bool has_stopped(int64_t period, int64_t still)
{
    return still > period * 3 / 4 + 2 * ROUND_TIME;
}

static inline int64_t whole_cycle(int64_t period)
{
    return (period / ROUND_TIME + 1) * ROUND_TIME;
}

/* The `for` of what was seen to stand that long. */
static inline int64_t safe_part_of(int64_t stood)
{
    return earlier(stood * 3 / 4, 2 * SECOND) / ROUND_TIME * ROUND_TIME;
}
