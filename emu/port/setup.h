/* The MODULE options: those of the device, and those that say how it is wired up. */
#pragma once

#include "emu/device/options.h"
#include "render/palette.h"

/* Zeroed, these are the defaults. */
struct setup {
    struct device_options device;
    const struct palette *palette;
    char *eeprom;
    char *as_device, *i2c_bus; /* where the preload library shows the module to the host */
    struct buffer words;       /* the options as a `model` line gives them, bar --eeprom */
};

struct names setup_option_names(void);

/* `name` is an option without its dashes. */
bool setup_set(struct setup *setup, const char *name, const char *value, struct problem *problem);
bool setup_finish(struct setup *setup, struct problem *problem);
void setup_free(struct setup *setup);
