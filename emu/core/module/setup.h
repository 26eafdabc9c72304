/* The MODULE options: those of the device, and those that say how it is wired up. */
#pragma once

#include "emu/device/options.h"
#include "render/palette.h"

enum { MOST_FIXED_PATHS = 8 };

struct fixed_paths {
    char *each[MOST_FIXED_PATHS];
    int count;
};

bool fixed_paths_add(struct fixed_paths *paths, const char *path, struct problem *problem);
void fixed_paths_free(struct fixed_paths *paths);

/* Zeroed, these are the defaults. */
struct setup {
    struct device_options device;
    const struct palette *palette;
    char *eeprom;
    char *pty_link, *tcp_address;
    struct fixed_paths as; /* where the preload library shows the module to the host... */
    char *i2c_bus;         /* ...and on which bus */
    bool cold_port, plain_pty, real_time;
    struct buffer words; /* the options as a `model` line gives them, bar files and ports */
};

struct names setup_option_names(void);

bool setup_takes_value(const char *name);

/* `name` is an option without its dashes. */
bool setup_set(struct setup *setup, const char *name, const char *value, struct problem *problem);
bool setup_finish(struct setup *setup, struct problem *problem);
void setup_free(struct setup *setup);
