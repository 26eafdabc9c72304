/* The standard input of a host that is being debugged. It is a pty of ours, so that we can tell
 * when the host waits for a line, as pdb does, and pass it one from the user. */
#pragma once

#include "emu/base/problem.h"

/* A zeroed one is closed. */
struct user_terminal {
    int master;
    int probe; /* the host's end, which never blocks */
    char path[32];
};

bool user_terminal_open(struct user_terminal *terminal, struct problem *problem);
void user_terminal_close(struct user_terminal *terminal);

/* Whether a program is blocked in a read of it, with nothing on the way. */
bool user_terminal_is_awaited(const struct user_terminal *terminal);

/* Adds the line's end. NULL is the end of the input. */
void user_terminal_type(const struct user_terminal *terminal, const char *line);
