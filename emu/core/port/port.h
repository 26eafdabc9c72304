/* What every kind of port offers to its owner. A port is a way in for hosts: a pty, a TCP port or a
 * real serial port. It puts what it reads on a cable, and knows nothing of what lies beyond. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { READ_SIZE = 65536 };

/* `context` is the pty, TCP port or serial port itself. */
struct port {
    void *context;
    /* Reads once. False if nothing was waiting. */
    bool (*read)(void *context);
    void (*write)(void *context, const uint8_t *bytes, size_t count);
    /* Catches up with the cable, which may have become full or idle. */
    void (*tend)(void *context);
    bool (*has_host)(void *context);
};
