/* Foreign text in XML and HTML. */
#pragma once

#include "emu/base/buffer.h"

/* Safe between tags and inside an attribute's quotes, whatever bytes it holds. */
void add_escaped(struct buffer *out, const char *text);
