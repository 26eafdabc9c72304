#include "emu/core/film/camera.h"

#include <string.h>

#include "emu/base/hash.h"
#include "emu/device/receiver.h"
#include "emu/device/state.h"

enum { ROW_SIZE = sizeof blank_cells };

static bool is_blank(const struct picture *picture)
{
    for (int row = 0; row < MAX_ROWS; row++)
        if (memcmp(picture->cells[row], blank_cells, ROW_SIZE) != 0)
            return false;
    return true;
}

static uint64_t cells_from(int column, int count)
{
    return ((UINT64_C(1) << count) - 1) << column;
}

/* A host that keeps a slow line full has no stops at which a screen could end. */
static bool never_stops(const struct camera *camera)
{
    return !camera->is_stopped && camera->now.time - camera->burst_at >= LONGEST_REACTION;
}

/* Recording */

static void note_change(struct camera *camera, struct moment when)
{
    struct shot *last = reel_last(camera->reel);
    last->until = earlier_moment(last->until, when);
    camera->changed_at = when;
}

/* A picture that is the same as the last only makes that shot last longer. It needs a shot of its
 * own if it has more to vouch for: a stronger cause, or other cells that were written together. */
static bool can_extend(const struct shot *last, const struct shot *shot)
{
    return memcmp(&last->picture, &shot->picture, sizeof shot->picture) == 0 &&
           ((last->is_whole && last->cause >= shot->cause) ||
            (last->cause == shot->cause &&
             memcmp(last->joined, shot->joined, sizeof shot->joined) == 0));
}

/* Returns the shot's number. */
static int64_t take_shot(struct camera *camera, enum shot_cause cause)
{
    struct reel *reel = camera->reel;
    struct shot *last = reel_last(reel);
    struct shot shot = {camera->glass,
                        camera->changed_at,
                        cause == AT_A_STOP ? NO_MOMENT : camera->now,
                        .worked = camera->worked,
                        .cause = cause,
                        .is_startup = camera->is_startup};
    for (int row = 0; row < MAX_ROWS; row++) {
        shot.joined[row] = camera->rows[row].joined;
        camera->rows[row].unrecorded = 0;
    }
    if (can_extend(last, &shot)) {
        last->until = shot.until;
        last->is_startup = shot.is_startup;
    } else {
        last->until = earlier_moment(last->until, camera->now);
        reel_add(reel, &shot);
    }
    return reel->end - 1;
}

/* Repainting the same text leaves nothing new to keep, though the cursor moves. */
static void keep_unrecorded_text(struct camera *camera, enum shot_cause cause)
{
    const struct shot *last = reel_last(camera->reel);
    if (!last->is_whole ||
        memcmp(last->picture.cells, camera->glass.cells, sizeof camera->glass.cells) != 0)
        take_shot(camera, cause);
}

/* What the host has written since its last stop becomes paint. To write over paint is to begin the
 * next screen, whereas a host may well correct itself within one burst. */
static void note_stop(struct camera *camera)
{
    camera->last_stop = take_shot(camera, AT_A_STOP);
    if (camera->has_written || camera->first_stop == NO_SHOT)
        camera->first_stop = camera->last_stop;
    camera->has_written = false;
    for (struct row_marks *marks = camera->rows; marks < camera->rows + MAX_ROWS; marks++) {
        marks->paint |= marks->new_paint;
        marks->new_paint = 0;
    }
}

/* Judging */

/* Readers go through the whole shots in order, so none before the last may become one. */
static void mark_whole(struct camera *camera, int64_t number)
{
    struct reel *reel = camera->reel;
    if (number < later(reel->last_whole, reel->first))
        return;
    reel_at(reel, number)->is_whole = true;
    reel_at(reel, number)->paintings++;
    reel->last_whole = number;
}

static bool has_paint(const struct camera *camera)
{
    uint64_t any = 0;
    for (int row = 0; row < MAX_ROWS; row++)
        any |= camera->rows[row].paint | camera->rows[row].new_paint;
    return any;
}

/* The screen that ended at that shot is whole, unless it is only the blank after a clear, and the
 * host has begun the next. What it has written since its last stop belongs to that one. With
 * NO_SHOT we know of no whole screen, and start afresh. */
static void start_next_screen(struct camera *camera, int64_t number)
{
    const bool is_gap = number >= camera->reel->first &&
                        is_blank(&reel_at(camera->reel, number)->picture) &&
                        camera->now.time - camera->cells_changed_at < LONGEST_BLANK_GAP;
    if (number != NO_SHOT && !is_gap)
        mark_whole(camera, number);
    for (struct row_marks *marks = camera->rows; marks < camera->rows + MAX_ROWS; marks++) {
        marks->paint = marks->wiped = 0;
        marks->new_paint = number == NO_SHOT ? 0 : marks->new_paint;
    }
    camera->first_stop = camera->last_stop = camera->stroke.shot_before = NO_SHOT;
}

/* A host may stop several times between two screens, as after parking the cursor and after sending
 * it home. The screen is the one of those that stood longest. */
static int64_t shot_between_screens(const struct camera *camera)
{
    int64_t best = camera->last_stop;
    int64_t longest = -1;
    for (int64_t number = later(camera->first_stop, camera->reel->first);
         number <= camera->last_stop; number++) {
        const struct shot *shot = reel_at(camera->reel, number);
        const int64_t stood = earlier(shot->until.time, camera->now.time) - shot->since.time;
        best = stood > longest ? number : best;
        longest = later(longest, stood);
    }
    return best;
}

static void end_screen_without_a_stop(struct camera *camera)
{
    start_next_screen(camera, take_shot(camera, BEFORE_OVERWRITING));
    for (int row = 0; row < MAX_ROWS; row++)
        camera->rows[row].new_paint = 0;
}

/* A pause after nothing but chatter does not count as one more painting of the screen. */
void camera_pause(struct camera *camera)
{
    look_take(&camera->glass.look, camera->device);
    const struct shot *last = reel_last(camera->reel);
    if (memcmp(&camera->glass, &last->picture, sizeof camera->glass) != 0 &&
        last->until.time == NEVER)
        note_change(camera, camera->now);
    const bool is_repaint = has_paint(camera);
    note_stop(camera);
    if (is_repaint || !reel_last(camera->reel)->is_whole)
        mark_whole(camera, camera->last_stop);
    start_next_screen(camera, NO_SHOT);
    camera->is_stopped = camera->is_paused = true;
}

/* Changes to the cells */

static void note_activity(struct camera *camera)
{
    camera->active_at = camera->now.time;
    camera->is_paused = false;
    camera->first_rest = NEVER;
}

static void note_writing(struct camera *camera)
{
    note_activity(camera);
    camera->has_written = true;
    camera->command_count = 0;
}

static void note_new_cells(struct camera *camera)
{
    note_change(camera, camera->now);
    camera->cells_changed_at = camera->now.time;
}

/* A stroke remembers the stop before it. Only its later cells may show that it paints over the old
 * screen, and by then there may have been more stops. */
static void follow_stroke(struct camera *camera, int row, int column, int count)
{
    struct stroke *stroke = &camera->stroke;
    if (stroke->row != row || stroke->end != column) {
        stroke->row = row;
        stroke->start = column;
        stroke->shot_before = shot_between_screens(camera);
        stroke->has_changed_cells = false;
    } else if (!camera->has_written) { /* it had stopped in the midst of a stroke, so of a screen */
        camera->first_stop = camera->last_stop = NO_SHOT;
    }
    stroke->end = column + count;
}

/* The screen ended before the stroke began, as when 100 is written over a padded 99. Without a stop
 * there, it can be had only if the stroke has changed nothing so far. */
static void check_for_painting_over(struct camera *camera, uint64_t cells)
{
    const struct stroke *stroke = &camera->stroke;
    const struct row_marks *marks = &camera->rows[stroke->row];
    if (marks->paint & cells)
        start_next_screen(camera, stroke->shot_before);
    else if ((marks->new_paint & cells) && never_stops(camera) && stroke->has_changed_cells)
        start_next_screen(camera, NO_SHOT);
    else if ((marks->new_paint & cells) && never_stops(camera))
        end_screen_without_a_stop(camera);
}

/* Each set has a bit for each column, so `stroke << 1` is the cells to the right of the stroke's.
 *
 *     stroke                 ..####..
 *     stroke & stroke << 1   ...###..   each was written straight after the cell to its left
 *     stroke | stroke << 1   ..#####.   for each, that cell or the one to its left is new
 *
 * So the first set is now joined, and the rest of the second no longer is. */
static void mark_written(struct camera *camera, int row, int column, int count)
{
    const uint16_t *written = &camera->glass.cells[row][column];
    const uint64_t cells = cells_from(column, count);
    const uint64_t stroke = cells_from(camera->stroke.start, column + count - camera->stroke.start);
    struct row_marks *marks = &camera->rows[row];
    uint64_t blanks = 0;
    for (int i = 0; i < count; i++)
        blanks |= (uint64_t)(written[i] == ' ') << (column + i);

    /* A cell's first blank may be a wipe, and so only its second is paint. */
    marks->new_paint |= (cells & ~blanks) | (blanks & marks->wiped);
    marks->wiped |= blanks;

    /* A stroke that goes on after a stop makes a longer text, which is in no shot yet. */
    marks->unrecorded = (marks->unrecorded | stroke) & ~blanks;
    marks->joined = (marks->joined & ~(stroke | stroke << 1)) | (stroke & stroke << 1);
}

/* The device has the new cells already, but our glass still has the old ones. So there is time to
 * take whatever shot is needed of them. */
static void see_write(struct camera *camera, int row, int column, int count)
{
    const uint16_t *written = &camera->device->screen.cells[row][column];
    const uint64_t cells = cells_from(column, count);
    follow_stroke(camera, row, column, count);
    check_for_painting_over(camera, cells);
    if (camera->rows[row].unrecorded & cells)
        keep_unrecorded_text(camera, BEFORE_OVERWRITING);
    if (memcmp(&camera->glass.cells[row][column], written, (size_t)count * sizeof *written) != 0) {
        memcpy(&camera->glass.cells[row][column], written, (size_t)count * sizeof *written);
        note_new_cells(camera);
        camera->stroke.has_changed_cells = true;
    }
    mark_written(camera, row, column, count);
    camera->is_startup = false;
}

static void copy_cells(struct camera *camera)
{
    const struct screen *screen = &camera->device->screen;
    if (memcmp(camera->glass.cells, screen->cells, sizeof screen->cells) != 0) {
        memcpy(camera->glass.cells, screen->cells, sizeof screen->cells);
        note_new_cells(camera);
    }
    camera->stroke.row = -1;
}

/* For a clear, a scroll or a change of power. */
static void end_screen_before_erasing(struct camera *camera)
{
    uint64_t unrecorded = 0;
    for (int row = 0; row < MAX_ROWS; row++)
        unrecorded |= camera->rows[row].unrecorded;
    if (has_paint(camera) && never_stops(camera))
        end_screen_without_a_stop(camera);
    else if (has_paint(camera))
        start_next_screen(camera, camera->has_written ? camera->stroke.shot_before
                                                      : shot_between_screens(camera));
    if (unrecorded)
        keep_unrecorded_text(camera, BEFORE_ERASING);
}

void camera_see(struct camera *camera, enum screen_change change, int row, int column, int count)
{
    if (change == CELLS_WRITTEN) {
        see_write(camera, row, column, count);
    } else {
        const size_t kept = change == SCREEN_SCROLLED ? MAX_ROWS - 1 : 0;
        end_screen_before_erasing(camera);
        copy_cells(camera);
        memmove(camera->rows, camera->rows + 1, kept * sizeof *camera->rows);
        memset(camera->rows + kept, 0, (MAX_ROWS - kept) * sizeof *camera->rows);
        camera->is_startup = false;
    }
    note_writing(camera);
}

void camera_follow_power(struct camera *camera)
{
    end_screen_before_erasing(camera);
    copy_cells(camera);
    memset(camera->rows, 0, sizeof camera->rows);
    camera->is_startup = true;
    camera_pause(camera);
}

/* Between the writes */

/* Takes note of the cursor, the outputs and the custom characters. */
static void follow_look(struct camera *camera, struct moment when)
{
    struct look look;
    look_take(&look, camera->device);
    if (memcmp(&look, &camera->glass.look, sizeof look) == 0)
        return;
    const bool is_edge = !same_outputs(&look, &camera->glass.look);
    camera->glass.look = look;
    note_change(camera, when);
    if (is_edge && never_stops(camera))
        take_shot(camera, AT_A_STOP);
}

/* It is no stop for the cells, since a host may well ask something in the midst of a screen. */
void camera_note_wait(struct camera *camera)
{
    const struct reel *reel = camera->reel;
    int64_t number = reel->end - 1;
    while (number > later(reel->last_whole, reel->first) &&
           reel_at(reel, number)->cause != AT_A_STOP)
        number--;
    follow_look(camera, camera->has_unseen_item ? camera->item_at : camera->now);
    if (!same_outputs(&camera->glass.look, &reel_at(reel, number)->picture.look))
        take_shot(camera, AT_A_STOP);
}

/* Whether the host has sent this command already since it last wrote, as it does when it polls. */
static bool is_chatter(struct camera *camera, const struct item *item)
{
    const uint64_t hash = hash_bytes(item->bytes, item->length);
    for (int i = 0; i < camera->command_count; i++)
        if (camera->commands[i] == hash)
            return true;
    if (camera->command_count == REMEMBERED_COMMANDS)
        return true;
    camera->commands[camera->command_count++] = hash;
    return false;
}

static void note_byte(struct camera *camera)
{
    if (camera->is_stopped)
        camera->burst_at = camera->now.time;
    camera->is_stopped = false;
    camera->byte_at = camera->now.time;
}

void camera_hear(struct camera *camera, const struct item *item)
{
    follow_look(camera, camera->item_at);
    camera->item_at = camera->now;
    camera->has_unseen_item = true;
    note_byte(camera);
    if (item->kind == ITEM_TEXT || !is_chatter(camera, item))
        note_activity(camera);
}

/* There is no stop while a byte is on the line or in the buffer. */
static int64_t stop_due(const struct camera *camera)
{
    const bool has_nothing_to_take =
        camera->is_stopped && reel_last(camera->reel)->until.time == NEVER;
    return has_nothing_to_take || receiver_next_time(camera->device) != NEVER
               ? NEVER
               : camera->byte_at + SHORTEST_STOP;
}

/* A slow line makes pauses of its own. */
static int64_t longest_gap(const struct camera *camera)
{
    const struct device *device = camera->device;
    return later(camera->gaps + camera->oversleep +
                     (device->real_timing ? device_byte_time(device) : 0),
                 is_blank(&camera->glass) ? LONGEST_BLANK_GAP : 0);
}

/* Chatter does not put a pause off, but half a command does. A host that chatters without end has
 * paused already, and whatever it changes then is whole at once. */
static int64_t pause_due(const struct camera *camera)
{
    if (camera->is_paused)
        return reel_last(camera->reel)->until.time != NEVER && never_stops(camera) ? 0 : NEVER;
    const int64_t gap = longest_gap(camera);
    const int64_t since = camera->device->decoder.length ? camera->byte_at : camera->active_at;
    const bool is_proven = !camera->sees_rests || camera->last_rest - gap >= camera->first_rest;
    return since + gap + (is_proven ? 0 : LONGEST_HOLD_UP);
}

int64_t camera_note_rest(struct camera *camera)
{
    camera->first_rest = earlier(camera->first_rest, camera->now.time);
    camera->last_rest = camera->now.time;
    const int64_t proven_at = camera->first_rest + longest_gap(camera);
    return camera->is_paused || proven_at <= camera->now.time ? NEVER : proven_at;
}

void camera_stop(struct camera *camera)
{
    if (camera->is_stopped || receiver_next_time(camera->device) != NEVER)
        return;
    note_stop(camera);
    camera->is_stopped = true;
}

int64_t camera_due(const struct camera *camera)
{
    return earlier(stop_due(camera), pause_due(camera));
}

void camera_catch_up(struct camera *camera)
{
    follow_look(camera, camera->has_unseen_item ? camera->item_at : camera->now);
    camera->has_unseen_item = false;
    if (camera->offset != camera->device->receiver.offset && camera->device->decoder.length)
        note_byte(camera);
    camera->offset = camera->device->receiver.offset;
    const bool has_stopped = camera->now.time >= stop_due(camera);
    const bool was_sending = !camera->is_stopped;
    if (camera->now.time >= pause_due(camera) || (has_stopped && camera->is_paused))
        camera_pause(camera);
    else if (has_stopped)
        note_stop(camera);
    camera->is_stopped = has_stopped || !was_sending;
}

void camera_start(struct camera *camera, const struct device *device, struct reel *reel)
{
    *camera = (struct camera){.device = device,
                              .reel = reel,
                              .gaps = USUAL_GAPS,
                              .oversleep = OVERSLEEP_ON_MACHINES_CLOCK,
                              .is_startup = true,
                              .stroke = {.row = -1, .shot_before = NO_SHOT},
                              .is_stopped = true,
                              .is_paused = true,
                              .first_stop = NO_SHOT,
                              .last_stop = NO_SHOT};
    picture_take(&camera->glass, device);
    reel_add(reel, &(struct shot){camera->glass, .until = NO_MOMENT, .paintings = 1,
                                  .cause = AT_A_STOP, .is_whole = true, .is_startup = true});
}
