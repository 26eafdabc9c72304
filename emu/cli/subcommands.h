/* Each is in the file of its name; replay and decode share capture.c. */
#pragma once

#include "emu/cli/arguments.h"

extern const struct subcommand run_subcommand, test_subcommand, ctl_subcommand, attach_subcommand,
    replay_subcommand, decode_subcommand, models_subcommand;
