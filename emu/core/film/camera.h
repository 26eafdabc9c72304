/* Takes the shots of a film, and marks which of them were whole screens.
 *
 * A host paints a screen in pieces, so the glass often shows what nobody was meant to see: a blank
 * after a clear, one new row beside an old one, or 11.9 on the way from 10.9 to 11.0. The camera
 * never edits any of that. It records first, and judges afterwards.
 *
 * Recording. A shot is taken wherever the host stops sending. One is also taken in the midst of its
 * bytes, just before text that is in no shot yet is written over or erased. So all that a host
 * wrote is in some shot, and each shot was on the glass.
 *
 * Judging. A shot that was taken at a stop is whole in either of two cases.
 *
 *     the host then pauses for longer than `gaps`      clear  "Menu"  "> Fan" ..........
 *                                                                            ^ whole
 *     or it goes on to paint over what it has just     "10.8"  "10.9"  "11.0"
 *     painted: it overwrites, clears or scrolls it           ^       ^ whole
 *
 * Three details complete the rules.
 * - A command that the host has already sent since it last wrote is chatter, such as polling the
 *   keypad, and does not end a pause.
 * - Blanks are no paint the first time, since hosts wipe a row and then write it.
 * - A host that never stops is taken to stop wherever it begins to paint over its screen. */
#pragma once

#include "emu/core/film/durations.h"
#include "emu/core/film/reel.h"

enum { REMEMBERED_COMMANDS = 32, NO_SHOT = -1 };

/* Each is a set of a row's cells, a bit for each. */
struct row_marks {
    uint64_t paint;      /* of the current screen, up to the last stop */
    uint64_t new_paint;  /* since that stop */
    uint64_t wiped;      /* have had one blank in the current screen */
    uint64_t unrecorded; /* hold text that is in no shot yet */
    uint64_t joined;     /* as in a shot */
};

/* Cells that are written one after another in a row, with or without stops in between. */
struct stroke {
    int row, start, end;
    int64_t shot_before; /* where the screen before it may have ended; or NO_SHOT */
    bool has_changed_cells;
};

struct camera {
    const struct device *device;
    struct reel *reel;
    struct moment now; /* kept up by the film */
    int64_t worked;    /* how much of the time so far the programs have spent computing */
    int64_t gaps, oversleep;

    struct picture glass;
    struct moment changed_at;
    int64_t cells_changed_at;
    bool is_startup;
    struct row_marks rows[MAX_ROWS];
    struct stroke stroke;

    struct moment item_at; /* the last item, whose effect on the look we see only afterwards */
    bool has_unseen_item;
    int64_t offset, byte_at; /* how far the host's bytes have come, and when the last did */
    int64_t burst_at;        /* when they began to come without a stop */
    int64_t active_at;       /* the last that was not chatter */
    bool is_stopped, is_paused, has_written;
    int64_t first_stop, last_stop; /* the shots of the stops since the last write; or NO_SHOT */

    /* On the machine's clock a silent host may only be waiting for a processor. Where its processes
     * can be seen, a pause counts from and to the moments at which they were found at rest. */
    bool sees_rests;
    int64_t first_rest, last_rest; /* since `active_at` */

    uint64_t commands[REMEMBERED_COMMANDS]; /* hashes of those since the last write */
    int command_count;
};

/* Starts with the device's screen as the first shot. */
void camera_start(struct camera *camera, const struct device *device, struct reel *reel);

/* Call before the firmware acts on an item, after it has changed the cells, and after a change of
 * power. */
void camera_hear(struct camera *camera, const struct item *item);
void camera_see(struct camera *camera, enum screen_change change, int row, int column, int count);
void camera_follow_power(struct camera *camera);

/* Call whenever the device has run. It then has more to do by the time that the second gives. */
void camera_catch_up(struct camera *camera);
int64_t camera_due(const struct camera *camera);

/* Says that the host is at rest. Returns the time at which the camera would like to hear so again.
 */
int64_t camera_note_rest(struct camera *camera);

/* Says that the host has waited for something or computed, though no time may have passed. The
 * outputs have then stood as they are. */
void camera_note_wait(struct camera *camera);

/* Says that the host has stopped sending, though no time may have passed since. */
void camera_stop(struct camera *camera);

/* Says that the host has finished, as one that has ended must have. */
void camera_pause(struct camera *camera);
