/* A terminal's settings. A pty's are read through its master, and are the host's as it last left
 * them. */
#pragma once

#include "emu/core/port/line.h"
#include "emu/core/port/port_state.h"

struct tty {
    struct line line;
    unsigned input, output, local; /* the termios flags */
    uint8_t special[8];            /* the characters that the local and input flags act on */
    bool has_no_host;              /* for its owner to note */
};

/* All of a terminal's settings, to be put back. */
struct saved_tty {
    uint32_t words[16];
};

bool tty_save(int fd, struct saved_tty *saved);
void tty_restore(int fd, const struct saved_tty *saved);

/* Raw, 8N1. It waits for what has been written to go. */
bool tty_make_raw(int fd, int baud);

/* As Linux leaves a serial port that nobody has set up. */
bool tty_make_cold(int fd);

/* `state` may be NULL. */
struct tty tty_read(int fd, const struct port_state *state);

/* Warns of settings that have changed the host's bytes. `before` is the last look at them. */
void tty_check_output(const struct tty *tty, const struct tty *before, struct device *device,
                      const uint8_t *bytes, size_t count, int64_t offset);

/* The same, for the module's bytes. */
void tty_check_input(const struct tty *tty, struct device *device, const uint8_t *bytes,
                     size_t count, int64_t offset);
