/* What `run` prints once everything is listening. */
#ifndef EMU_CLI_GREETING_H
#define EMU_CLI_GREETING_H

#include "emu/session/session.h"

/* One line of JSON, for a program. */
void greet_program(const struct session *session);

/* Where the ports are and what to try. */
void greet_person(const struct session *session);

#endif
