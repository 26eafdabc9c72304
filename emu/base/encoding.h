/* The one place where a text file, as some editor saved it, becomes clean UTF-8. */
#pragma once

#include "emu/base/buffer.h"

/* Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any kind of line end,
 * and adds it to `text` with LF line ends. Anything else is a problem, with its line and column.
 *
 * A byte of a legacy code page is let pass, as U+FFFD, if `ends_in_comment` says so of its line up
 * to there. That may be NULL. */
bool decode_text(const uint8_t *bytes, size_t length, bool (*ends_in_comment)(const char *line),
                 struct buffer *text, struct problem *problem);
