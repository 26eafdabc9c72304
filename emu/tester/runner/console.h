/* The report on standard output: results in the order of the files, however they finish. */
#pragma once

#include "emu/tester/runner/result.h"

struct console {
    const struct results *results;
    bool is_terminal, has_color;
    bool holds_back; /* results may still change, so they are printed at the end */
    int printed, finished;
};

void console_start(struct console *console, const struct results *results);

/* Call when one more result has come. `context` is the console. */
void console_progress(void *context);

/* Prints what is left, then the notes, then the totals. */
void console_finish(struct console *console, const struct buffer *notes);

/* For a worker, on a terminal: shows how far a long scenario has come, until something else is
 * printed. */
void console_show_status(const char *format, ...) PRINTF_LIKE(1);
