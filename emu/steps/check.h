/* The expectations that are settled by one look at the stage. */
#ifndef EMU_STEPS_CHECK_H
#define EMU_STEPS_CHECK_H

#include "emu/steps/stage.h"
#include "emu/steps/step.h"

enum verdict { HOLDS, NOT_YET, CANNOT_HOLD };

/* If it does not hold and `why` is not NULL, adds the reason. Not for `expect image`. */
enum verdict check_expectation(const struct stage *stage, const struct step *step,
                               struct buffer *why);

#endif
