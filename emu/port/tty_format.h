/* A pty forces 8 data bits and no parity. The preload library keeps what the host asked for in a
 * control character that Linux does not use, where the emulator reads it. */
#pragma once

enum {
    TTY_FORMAT_SLOT = 17,
    TTY_FORMAT_MISSING_BITS = 0x03, /* 8 less the data bits */
    TTY_FORMAT_PARITY = 0x04,
};
