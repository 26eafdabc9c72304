/* `orbemu test --debug`: stops a scenario before a line or at its failure, and runs the steps that
 * the user then types. */
#pragma once

#include "emu/tester/runner/result.h"
#include "emu/tester/session/session.h"
#include "emu/tester/steps/scenario.h"

struct debugger;

/* `line` is the one to stop before, or 0. Gives NULL on a problem. */
struct debugger *debugger_open(struct session *session, struct stepper *stepper,
                               const struct scenario *scenario, int line, struct problem *problem);

/* Call after the stepper has been freed, which may hold the user's steps. */
void debugger_close(struct debugger *debugger);

/* Call after each turn of the session. */
void debugger_tend(struct debugger *debugger);

/* Call before each line that has a step. False if the user has quit. */
bool debugger_reach(struct debugger *debugger, struct script_line line);

/* Prints the failure, and returns when the user has seen enough. */
void debugger_show_failure(struct debugger *debugger, struct script_line line,
                           struct result *result);
