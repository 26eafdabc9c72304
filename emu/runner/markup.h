/* Foreign text in XML and HTML. */
#ifndef EMU_RUNNER_MARKUP_H
#define EMU_RUNNER_MARKUP_H

#include "emu/base/buffer.h"

/* Safe between tags and inside an attribute's quotes, whatever bytes it holds. */
void add_escaped(struct buffer *out, const char *text);

#endif
