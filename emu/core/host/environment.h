/* What a host is told: the module's ports, and what our library needs to make them true. */
#pragma once

#include "emu/base/private_folder.h"
#include "emu/core/language/variables.h"
#include "emu/core/module/module.h"

#define DEVICES_FOLDER "devices"

/* The files that the library in a host reads. Set the first two, and zero the rest. */
struct host_files {
    struct module *module;
    struct private_folder *folder;
    struct buffer roots; /* the path that each root was made for, ending in a NUL */
    struct buffer made;  /* all that we have made under the roots, in the same form */
    int bus;             /* the descriptor that stands for an I2C bus; 0 until it is made */
};

/* Makes the files, and adds the module to `list` as preload/modules.h describes. The pty must be
 * open. `more` are paths beside those of the module's own options. */
bool describe_module(struct host_files *files, const char *control, const struct fixed_paths *more,
                     struct buffer *list, struct problem *problem);

/* Whether the host sees the devices. */
void host_files_show(const struct host_files *files, bool shown);
void host_files_free(struct host_files *files);

/* Loads our library, with that list. `folder` is for a link to it, should its own path not do. */
bool add_library(struct variables *variables, const char *list, bool has_fixed_paths,
                 const char *folder, struct problem *problem);
