/* The expectations that are settled by one look at the stage. */
#ifndef EMU_SCRIPT_CHECK_H
#define EMU_SCRIPT_CHECK_H

#include "emu/script/stage.h"
#include "emu/script/step.h"

enum verdict { HOLDS, NOT_YET, CANNOT_HOLD };

/* If it does not hold and `why` is not NULL, adds the reason. Not for `expect image`. */
enum verdict check_expectation(const struct stage *stage, const struct step *step,
                               struct buffer *why);

#endif
