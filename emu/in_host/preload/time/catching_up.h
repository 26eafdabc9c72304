/* Where a program waits for orbemu to catch up with it, so that the film is the same however late
 * orbemu gets a processor. orbemu then reads the ports, and moves the clock by the work since.
 *
 *     write "Checking"     compute for 50 ms     catch up     write "Welcome"
 *     ^ at 0 ms, even if it is read only here --------^       ^ at 50 ms, less the free work
 *
 * Asking costs two switches between processes, so a program that only paints and sleeps never does.
 * All these leave errno as it was, and do nothing on the machine's clock. */
#pragma once

#include <stdbool.h>

/* `has_waited` says that the outputs have stood for a moment, though no time may have passed. */
void catch_up(bool has_waited);

/* Before the time is read or a deadline is set. It asks if the process has worked for a while. */
void catch_up_with_work(void);

/* `may_be_port` is false for a plain file or a pipe. */
void catch_up_before_writing(bool may_be_port);

/* What a thread has written comes before the key or the answer that it is about to read. */
void catch_up_before_reading(bool is_terminal);
