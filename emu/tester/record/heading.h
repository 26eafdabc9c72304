/* The lines that make a recorded scenario start as the run did: the model, its memory, the host. */
#pragma once

#include "emu/tester/record/recorder.h"

/* Also leaves a copy of the EEPROM beside the scenario, if the run has one. */
bool record_heading(const struct module *module, const struct recording *recording,
                    struct buffer *text, struct problem *problem);

/* The path of that copy, for the caller to free. */
char *starting_memory_path(const char *scenario);

/* False if a file that is not ours is at that path. */
bool starting_memory_is_free(const char *scenario, struct problem *problem);
