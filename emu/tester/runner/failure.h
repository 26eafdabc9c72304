/* Puts together all that a person needs to understand a scenario's failure from the log alone. */
#pragma once

#include "emu/tester/runner/result.h"
#include "emu/tester/steps/stepper.h"

/* `why` is whole lines. If the stepper is in a step, that is the one that failed. */
void describe_failure(const struct stepper *stepper, const char *why, struct result *result);

/* Shows the line, which may be NULL, with a mark under the column. */
void describe_mistake(const char *line, int column, struct result *result);
