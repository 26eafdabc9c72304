/* Says why an expectation failed: which screen it is about, which is seldom the one that is showing
 * by then, and what the host did with any screen that matched. */
#pragma once

#include "emu/tester/steps/expectation.h"

void explain_failure(struct stepper *stepper, const struct asking *asking);

/* Suggests `gaps`, if the shot that broke a step looks like a pause in the midst of a screen. */
void suggest_gaps(struct stepper *stepper, const struct step *step, const struct shot *broken);

/* Makes that shot the one that the step is about. */
void keep_evidence(struct stepper *stepper, int64_t shot);
