/* The report on standard output: results in the order of the files, however they finish. */
#pragma once

#include "emu/tester/runner/result.h"

struct console {
    const struct results *results;
    bool is_terminal, has_color;
    bool holds_back; /* results may still change, so they are printed at the end */
    int printed;
    struct buffer status;     /* the line that is on the terminal now */
    struct buffer unfinished; /* where each scenario was when the run was interrupted */
};

void console_start(struct console *console, const struct results *results);

/* Prints the results that have come. On a terminal it then shows how far the run is. */
void console_progress(struct console *console, const struct whereabouts *workers, int count);
void console_note_unfinished(struct console *console, const struct whereabouts *workers, int count);

/* Prints what is left, then the notes, then the totals. */
void console_finish(struct console *console, const struct buffer *notes);

/* For --debug. The first makes foreign text harmless. */
void console_print_lines(const char *indent, const char *text);
void console_print_failure(struct result *result);
