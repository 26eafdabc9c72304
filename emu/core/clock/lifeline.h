/* Has the kernel kill a process when orbemu ends, however that happens. Without orbemu the
 * scenario's clock stands, so a process that slept on it would never wake.
 *
 * A lifeline is a pipe of which we hold both ends. Each end is told to send SIGKILL to the process
 * when it has news, and the closing of the other end is such news. */
#pragma once

#include <sys/types.h>

/* A zeroed one is not tied. */
struct lifeline {
    int ends[2];
};

/* It stays untied if we are short of descriptors. */
void lifeline_tie(struct lifeline *lifeline, pid_t process);

/* Leaves the process alive. */
void lifeline_untie(struct lifeline *lifeline);
