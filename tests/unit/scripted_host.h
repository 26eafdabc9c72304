/* A host that is only a list of times and deeds, so that the rules can be tested with no process.
 *
 *     "0 Menu; 100 key; 150 Saved; 200 on"
 *
 * Times are in milliseconds. `key` takes one key's code, `on` and `off` switch GPO 1, and `wait`
 * waits without letting time pass. *40 says that 40 ms of the time so far went in computing. Text
 * after + is sent as it is, with @ for FE. Any other text is painted on a cleared screen, with /
 * between its rows. */
#pragma once

#include "tests/unit/support.h"

void start_scripted_host(const char *script);

/* Moves the time on to `time`, or to the host's next deed if that is sooner. */
void run_scripted_host(int64_t time);

/* Polls the stepper to the step's end: whenever it asks to be, and at least every `interval`. The
 * step is left in the stepper. NULL is for the closing step. */
enum outcome play_step(const char *line, int64_t interval);
