/* Follows a host's painting, and puts on the reel each screen that was whole.
 *
 * A screen is whole when the host rests, or when it starts again: it clears, scrolls, or writes
 * over what it has just written. Starting again proves only that one row was finished, since a
 * counter may tick while another row is half-painted. So such a screen waits, in doubt, until each
 * other open row is begun again too or is left alone; one that is added to was not whole. */
#pragma once

#include "emu/film/reel.h"

/* Between a clear and its repaint. A blank that stands for longer is a blink. */
#define LONGEST_GAP (75 * MILLISECOND)

enum { MOST_IN_DOUBT = 128, REMEMBERED_COMMANDS = 32 };

struct painted_row {
    uint16_t ink[MAX_COLUMNS]; /* what this painting of the row has written; else blanks */
    uint64_t once, twice;      /* cells written that often since the row last changed */
    int64_t written_at;        /* on the painting's own clock */
};

/* Cells written one after another in a row. */
struct stroke {
    int row, end; /* `row` is -1 between strokes */
    int64_t began_at;
    bool follows_painting; /* of this row, since the last shot */
    bool starts_again, changes;
    uint16_t before[MAX_COLUMNS];
};

/* How things stood between the last write and the next, where a painting may have ended. */
struct interval {
    struct look look;
    struct moment since;
};

struct doubtful_shot {
    struct shot shot;
    unsigned rows;
};

struct painting {
    const struct device *device;
    struct reel *reel;
    struct moment now;   /* kept up by the caller */
    bool times_are_lost; /* these bytes were read late, so each screen may have stood a while */

    struct picture glass;
    struct moment changed_at, item_at;
    int64_t cells_changed_at;
    int64_t active_at; /* the last item that was not idle chatter */
    bool is_resting, has_unseen_item, has_scrolled;

    /* Sets of rows. */
    unsigned begun;  /* written since the last shot */
    unsigned open;   /* changed, and not known to be finished */
    unsigned inked;  /* with ink */
    unsigned steady; /* came out of their last painting as they were */
    struct painted_row rows[MAX_ROWS];
    int64_t clock;    /* runs only while the host paints, so a stall leaves no row alone */
    uint32_t toggled; /* the look's differences since the last shot */
    struct stroke stroke;
    struct interval before_stroke, interval;
    int64_t interval_rank;
    uint64_t commands[REMEMBERED_COMMANDS]; /* digests of those since the last write */
    int command_count;

    struct doubtful_shot *in_doubt;
    int doubt_count;
};

/* Starts with the device's screen as the first shot. */
void painting_start(struct painting *painting, const struct device *device, struct reel *reel);
void painting_free(struct painting *painting);

/* Call before the firmware acts on an item, and after it has changed the cells. */
void painting_hear(struct painting *painting, const struct item *item);
void painting_see(struct painting *painting, enum screen_change change, int row, int column,
                  int count);

/* Takes note of what else has changed: the cursor, the light, the custom characters. */
void painting_catch_up(struct painting *painting);
void painting_follow_power(struct painting *painting);

/* Whether the glass looks like a repaint that has been held up, or the gap after a clear. */
bool painting_looks_unfinished(const struct painting *painting);

/* Says that the host has finished. */
void painting_rest(struct painting *painting);
