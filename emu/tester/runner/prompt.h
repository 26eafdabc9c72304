/* Reads the user's lines from standard input: on a terminal with libedit's editing and history, and
 * else plainly. The caller's own work goes on while it waits. */
#pragma once

#include "emu/base/buffer.h"

struct prompt;

/* `wait` is to return once standard input can be read, or false to give the line up. */
struct prompt *prompt_open(bool (*wait)(void *context), void *context);
void prompt_close(struct prompt *prompt);

enum prompt_result { LINE_READ, LINE_GIVEN_UP, INPUT_ENDED };

/* The line has no end. With `is_shown`, the text is the last that was printed, as a host's is. */
enum prompt_result prompt_read(struct prompt *prompt, const char *text, bool is_shown,
                               struct buffer *line);
