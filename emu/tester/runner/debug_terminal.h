/* The user's terminal under `--debug`, which our prompt shares with the host. It shows what the
 * host prints, and passes it the user's lines when it waits for one. The clock stands whenever a
 * person is being waited for (see enum halt), except to let the host answer a key in the window. */
#pragma once

#include "emu/tester/session/session.h"

struct debug_terminal;

/* Gives NULL on a problem. */
struct debug_terminal *debug_terminal_open(struct session *session, struct problem *problem);
void debug_terminal_close(struct debug_terminal *terminal);

/* Tells what the host has done since the last call, and serves it if it is waiting for a line. */
void debug_terminal_tend(struct debug_terminal *terminal);

/* Call before printing, since the host may have left a line unfinished. */
void debug_terminal_end_line(struct debug_terminal *terminal);

/* Reads a line at our own prompt. False if the input has ended, or a signal has come. */
bool debug_terminal_read(struct debug_terminal *terminal, struct buffer *line);

/* Call when the scenario goes on. The host's next stop is then news, though it be like the last. */
void debug_terminal_resume(struct debug_terminal *terminal);
