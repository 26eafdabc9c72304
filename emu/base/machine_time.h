/* Real time. A busy machine stretches it, so no verdict may rest on it where the scenario's time
 * will do. It is a struct so that the compiler refuses to mix the two. Durations are plain
 * nanoseconds on every clock. */
#pragma once

#include "emu/base/number.h"

/* A zeroed one is long past. */
struct machine_time {
    int64_t since_boot;
};

#define AT_ONCE ((struct machine_time){0})
#define NO_DEADLINE ((struct machine_time){NEVER})

/* Monotonic, in whole microseconds, so that a recording can state any interval exactly. */
struct machine_time machine_now(void);

static inline struct machine_time machine_time_plus(struct machine_time time, int64_t duration)
{
    return (struct machine_time){time.since_boot + duration};
}

static inline struct machine_time machine_time_in(int64_t duration)
{
    return machine_time_plus(machine_now(), duration);
}

/* Negative for a time that has yet to come. */
static inline int64_t machine_time_since(struct machine_time time)
{
    return machine_now().since_boot - time.since_boot;
}

static inline bool has_come(struct machine_time time)
{
    return machine_time_since(time) >= 0;
}

static inline bool is_at_once(struct machine_time deadline)
{
    return deadline.since_boot == 0;
}

static inline bool is_no_deadline(struct machine_time deadline)
{
    return deadline.since_boot == NEVER;
}

static inline struct machine_time sooner(struct machine_time a, struct machine_time b)
{
    return a.since_boot < b.since_boot ? a : b;
}
