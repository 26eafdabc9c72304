/* Finds a model by its name, and helps with a name that we lack. */
#pragma once

#include "emu/base/problem.h"
#include "protocol/model.h"

/* NULL if there is no such model. */
const struct model *model_choose(const char *name, struct problem *problem);
