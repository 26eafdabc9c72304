/* The GPOs, LEDs and light in a recording: each change, in its place among the pages. */
#pragma once

#include "emu/core/film/film.h"

enum { MOST_OUTPUTS = MAX_GPOS + 1, MOST_EDGES = 4 };

struct edge {
    int64_t time;
    const char *state;
};

struct output {
    char name[16];  /* as a step has it: "gpo 1" */
    bool is_used;   /* the host has changed or commanded it */
    int64_t period; /* if it has been blinking; or 0 */

    /* Since the last action. */
    const char *state;
    int64_t changed_at, longest_phase;
    struct edge edges[MOST_EDGES];
    int edge_count, edges_written;
};

struct outputs {
    struct film *film;
    struct output each[MOST_OUTPUTS];
    int count;
};

void outputs_start(struct outputs *outputs, struct film *film);

/* Notes a command to a GPO, which counts from 0. */
void outputs_note_use(struct outputs *outputs, int gpo);

/* Reads the film from that shot on. */
void outputs_survey(struct outputs *outputs, int64_t first);

/* Writes the changes that came before `end`. `reached` is the time that the recording has come to.
 */
void outputs_write_edges(struct outputs *outputs, int64_t end, int64_t *reached,
                         struct buffer *out);

/* Adds an `and` for each that the host uses, and that does not blink. */
void outputs_add_steady(const struct outputs *outputs, struct buffer *out);

/* Writes that each which was blinking has stopped, if it has. */
void outputs_write_stopped(struct outputs *outputs, struct buffer *out);
