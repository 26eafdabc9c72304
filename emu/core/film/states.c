#include "emu/core/film/states.h"

#include <assert.h>
#include <string.h>

static_assert(ALL_CODES <= 64, "A state has a bit for each warning and hint.");

static void take_diagnoses(struct state *state, const struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) {
        const uint64_t bit = UINT64_C(1) << warnings->entries[i].code;
        state->diagnosed |= bit;
        state->certain |= warnings->entries[i].open ? 0 : bit;
    }
}

void state_take(struct state *state, const struct device *device)
{
    memset(state, 0, sizeof *state);
    for (int i = 0; i < READINGS; i++)
        state->readings[i] = device_read(device, &readings[i]);
    take_diagnoses(state, &device->warnings);
    take_diagnoses(state, &device->hints);
    state->is_busy = device_is_busy(device);
    picture_take(&state->picture, device);
}

static bool is_same(const struct state *a, const struct state *b)
{
    const size_t start = offsetof(struct state, readings);
    return memcmp((const char *)a + start, (const char *)b + start, sizeof *a - start) == 0;
}

void states_add(struct states *states, const struct state *state)
{
    if (states->end > 0 && is_same(states_last(states), state))
        return;
    assert(states->end == 0 || states_last(states)->since <= state->since);
    if (states->end == 0 || states_last(states)->since < state->since)
        states->end++;
    states->first = later(states->end - KEPT_STATES, 0);
    memcpy(states_last(states), state, sizeof *state);
}
