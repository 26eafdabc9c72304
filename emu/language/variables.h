/* $NAME and ${NAME} in a host's arguments, which no shell sees. */
#pragma once

#include "emu/base/buffer.h"

/* Adds `text` to `out`, with each variable replaced by what `look_up` gives. Where that gives NULL
 * the variable is left as it is. */
void expand_variables(const char *text, const char *(*look_up)(void *context, const char *name),
                      void *context, struct buffer *out);

/* One that has its value only once a module runs, such as ORBEMU_PORT. */
bool is_our_variable(const char *name);
