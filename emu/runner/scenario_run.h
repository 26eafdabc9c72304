/* Runs one scenario from its file to its result. */
#ifndef EMU_RUNNER_SCENARIO_RUN_H
#define EMU_RUNNER_SCENARIO_RUN_H

#include "emu/base/loop.h"
#include "emu/runner/result.h"
#include "render/image.h"

struct play_options {
    bool update, strict, in_window;
};

/* What one process keeps from scenario to scenario. */
struct player {
    struct play_options options;
    struct loop loop;
    struct image images[2];
};

/* Leaves the result pending if a signal stops it. */
void play_scenario(struct player *player, const char *path, struct result *result);

#endif
