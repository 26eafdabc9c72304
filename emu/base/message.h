/* What the programs tell the user on standard error, and how they end. */
#pragma once

#include "emu/base/problem.h"

enum exit_status {
    EXIT_FINE = 0,
    EXIT_FAILED = 1,
    EXIT_TROUBLE = 2,
    EXIT_BY_SIGNAL = 128, /* plus its number, as a shell has it */
};

/* Prints "orbemu: " and the text, with anything that could steer a terminal made harmless. */
void say(const char *format, ...) PRINTF_LIKE(1);

/* Says what the problem is and returns EXIT_TROUBLE. */
int give_up(const struct problem *problem);
