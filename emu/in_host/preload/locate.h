/* The file system as a host sees it: the machine's own, with each module at its path and the files
 * under the modules' roots laid over it. */
#pragma once

#include "emu/in_host/preload/kernel.h"
#include "emu/in_host/preload/modules.h"

struct location {
    char shown[PATH_SIZE]; /* without links, dots or our roots */
    char real[PATH_SIZE];
    const struct known_module *module; /* if it is a port or a bus itself */
};

/* False, with no module, for a path that we play no part in. */
bool locate(int folder, const char *path, bool follow, struct location *location);

/* The path that the host knows an open folder by. */
bool locate_folder(int fd, char shown[PATH_SIZE]);
