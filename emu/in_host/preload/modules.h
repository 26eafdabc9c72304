/* The modules that the emulators above this process have put in $ORBEMU_MODULES. Each is four
 * lines: its kind, its timing and its path, its emulator's folder, the control socket, and its
 * root. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "emu/core/port/port_state.h"

enum { MOST_MODULES = 32 };
enum module_kind {
    OWN_PORT = 'P',   /* at $ORBEMU_PORT */
    FIXED_PORT = 'S', /* the same port, at a path of --as */
    I2C_BUS = 'I',
};

struct known_module {
    enum module_kind kind;
    const char *path; /* where the host looks for it */
    const char *folder, *control;
    const char *root; /* of the files that it adds to /dev and /sys; or "" */
    bool real_timing;
};

/* The list ends with a NULL path. */
const struct known_module *modules(void);
bool has_module(enum module_kind kind);
bool has_fixed_paths(void);
bool has_real_timing(void);

/* NULL if the emulator's folder is out of reach, as after a change of user. */
struct port_state *module_state(const struct known_module *module);

/* Runs a step and leaves the answer's line in `answer`. False if the emulator has gone. */
bool module_ask(const struct known_module *module, const char *step, char *answer, size_t size);

/* Waits until the emulator has read all that was written, and gives the count still to be sent. */
int module_catch_up(const struct known_module *module);

/* Waits until it has all been sent, too. */
void module_drain(const struct known_module *module);
