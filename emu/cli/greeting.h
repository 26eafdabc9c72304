/* What `run` prints once everything is listening. */
#pragma once

#include "emu/tester/session/session.h"

/* One line of JSON, for a program. */
void greet_program(const struct session *session);

/* Where the ports are and what to try. */
void greet_person(const struct session *session);
