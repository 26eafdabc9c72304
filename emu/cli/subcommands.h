/* Each is in the file of its name; replay and decode share capture.c. */
#pragma once

#include "emu/cli/arguments.h"

extern const struct subcommand run_subcommand, test_subcommand, ctl_subcommand, attach_subcommand,
    replay_subcommand, decode_subcommand, models_subcommand;

/* A status that makes the program die of SIGINT. A shell shows that as 130 too, and only then does
 * it stop the script that called us. */
enum { DIE_OF_INTERRUPT = -1 };
