/* The lines that make a recorded scenario start as the run did: the model, its memory, the host. */
#ifndef EMU_RECORD_HEADING_H
#define EMU_RECORD_HEADING_H

#include "emu/record/recorder.h"

/* Also leaves a copy of the EEPROM beside the scenario, if the run has one. */
bool record_heading(const struct module *module, const struct recording *recording,
                    struct buffer *text, struct problem *problem);

#endif
