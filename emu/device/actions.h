/* What each command does, in up to three parts, so that the firmware can save a command or not
 * without knowing what it is. */
#pragma once

#include "emu/device/device.h"

/* A command whose parameters have been found possible. */
struct call {
    const struct command *command;
    const struct model *model;
    const uint8_t *parameters;
    const struct settings *live;
};

struct action_parts {
    /* Applied to the live settings, and to the saved ones too if the command is saved. */
    void (*set)(struct settings *settings, const struct call *call);
    /* Applied only if the command is saved. */
    void (*store)(struct memory *memory, const struct call *call);
    /* Everything else; it comes last. */
    void (*run)(struct device *device, const struct call *call);
};

extern const struct action_parts actions[ACTION_COUNT];

void start_light_timer(struct device *device);
