/* A pty's terminal settings, read through its master. They are the host's, as it last left them. */
#pragma once

#include "emu/port/line.h"

struct tty {
    struct line line;
    unsigned input, output, local; /* the termios flags */
    uint8_t special[8];            /* the characters that the local and input flags act on */
};

bool tty_make_raw(int master, int baud);
struct tty tty_read(int master);

/* These warn of settings that change the host's bytes, and the module's. */
void tty_check_output(const struct tty *tty, struct device *device, int64_t offset);
void tty_check_input(const struct tty *tty, struct device *device, const uint8_t *bytes,
                     size_t count, int64_t offset);
