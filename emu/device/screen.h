/* The cells, the cursor and the custom characters: where text goes and how the cursor moves.
 * Columns and rows count from 0 here, and from 1 on the wire. */
#pragma once

#include <stddef.h>

#include "emu/device/memory.h"

/* A cell holds the byte received, or this: the full cell of a bar or large digit, which has all
 * its dots lit whatever the ROM has at FF, its code. */
enum { CELL_SOLID = 0x1FF };

enum screen_change { CELLS_WRITTEN, SCREEN_CLEARED, SCREEN_SCROLLED };

/* Is told of each change just after it. The last three arguments are for CELLS_WRITTEN. */
struct screen_watcher {
    void (*see)(void *context, enum screen_change change, int row, int column, int count);
    void *context;
};

/* Not hardware: what the hints need to know of how the screen came to be. */
struct screen_marks {
    uint64_t untouched[MAX_ROWS]; /* a bit for each cell, which any change to it takes off */
    uint16_t last_cleared[MAX_ROWS][MAX_COLUMNS];
    uint32_t clears, alike_clears; /* the second: in a row, each of much the same as the last */
    bool has_printed_glyph;
    bool has_just_wrapped; /* the last character filled its row, and the cursor went on by itself */
    int skipped_rows;      /* by line ends after that, in the latest text */
    size_t first_skip_at;  /* in that text */
};

struct screen {
    struct screen_watcher watcher; /* lasts through a change of power, and is not told of that */
    const struct model *model;
    uint16_t cells[MAX_ROWS][MAX_COLUMNS];
    struct glyph_set custom;
    int column, row;         /* `column` is the width while the cursor is parked past the edge */
    int hidden;              /* characters lost since it was parked */
    bool last_cell_scrolled; /* the latest character filled the last cell and scrolled */
    uint32_t slow_steps;     /* clears and scrolls so far, which cost the controller time */
    struct screen_marks marks;
};

extern const uint16_t blank_cells[MAX_COLUMNS];

void screen_init(struct screen *screen, const struct model *model);
void screen_clear(struct screen *screen);
void screen_scroll(struct screen *screen);

void screen_put(struct screen *screen, int column, int row, uint16_t cell);

/* Takes characters and control codes. */
void screen_write(struct screen *screen, const struct settings *settings, const uint8_t *text,
                  size_t count);

/* Takes a position as sent, whether or not it is on the screen. */
void screen_set_position(struct screen *screen, int column, int row);

void screen_left(struct screen *screen, bool wrap);
void screen_right(struct screen *screen, bool wrap);

/* For the marks: a line end at that place in the text is about to move the cursor down. */
void screen_note_line_end(struct screen *screen, size_t at);
