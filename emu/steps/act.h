/* The steps that take no time: they do something to the module, or fetch something from it. */
#ifndef EMU_STEPS_ACT_H
#define EMU_STEPS_ACT_H

#include <jansson.h>

#include "emu/steps/stage.h"
#include "emu/steps/step.h"

/* A step with something to tell sets `answer` to a new object. */
bool act(struct stage *stage, const struct step *step, json_t **answer, struct problem *problem);

#endif
