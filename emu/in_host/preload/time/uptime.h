/* /proc/uptime on the scenario's clock. */
#pragma once

#include "emu/in_host/preload/kernel.h"

/* Returns the path that is to be opened: `path` itself, or else `stand_in`. */
const char *redirect_uptime(const char *path, char stand_in[PATH_SIZE]);
