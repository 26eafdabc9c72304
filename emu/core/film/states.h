/* What a module and its host were like at each instant, beside what the camera sees.
 *
 * Settings, warnings and counts of bytes have no half-painted form, so they need no camera. Nor has
 * the screen when there is no host, and so a state has the picture too. Only the last state of each
 * instant is kept: those before it depend on the pieces in which the host's bytes were read. */
#pragma once

#include "emu/core/film/picture.h"
#include "emu/device/state.h"

enum stream_name { HOST_BYTES, REPLIES, HOST_OUTPUT, STREAMS };

enum { STILL_RUNNING = -1, KEPT_STATES = 2048 };

/* What the device cannot know. */
struct circumstances {
    bool is_live; /* there may be a host, so time has to be waited for */
    bool has_host;
    int exit_status; /* or STILL_RUNNING */
};

struct state {
    int64_t since; /* first, since the rest is compared */
    int64_t readings[READINGS];
    int64_t counts[STREAMS];
    uint64_t diagnosed; /* a bit for each warning and hint */
    uint64_t certain;   /* those of them that no later byte can take back */
    struct circumstances circumstances;
    bool is_busy; /* bytes are on a line, or are waiting for the firmware */
    struct picture picture;
};

/* States are numbered from the film's start, and those from `first` up to `end` are kept. */
struct states {
    struct state *each;
    int64_t first, end;
};

static inline struct state *states_at(const struct states *states, int64_t number)
{
    return &states->each[number % KEPT_STATES];
}

static inline struct state *states_last(const struct states *states)
{
    return states_at(states, states->end - 1);
}

/* Zeroes the state, and fills in what the device knows. */
void state_take(struct state *state, const struct device *device);

/* Adds it, unless it is the same as the last. */
void states_add(struct states *states, const struct state *state);
