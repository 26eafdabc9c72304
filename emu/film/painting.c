#include "emu/film/painting.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_TICK (20 * MILLISECOND) /* of the painting's clock */
#define LEFT_ALONE (55 * MILLISECOND)
#define MOVE_RANK (3 * MILLISECOND)
#define PAUSE_BESIDE_SCROLL (5 * MILLISECOND)

enum { ALL_ROWS = (1 << MAX_ROWS) - 1, ROW_SIZE = sizeof blank_cells };

static bool same_cells(const uint16_t *a, const uint16_t *b, int count)
{
    return memcmp(a, b, (size_t)count * sizeof *a) == 0;
}

static bool is_blank(const struct picture *picture)
{
    for (int row = 0; row < MAX_ROWS; row++)
        if (!same_cells(picture->cells[row], blank_cells, MAX_COLUMNS))
            return false;
    return true;
}

/* Shots in doubt */

static void publish(struct painting *painting, const struct shot *shot, unsigned written)
{
    const struct picture *last = &reel_last(painting->reel)->picture;
    for (int row = 0; row < MAX_ROWS; row++) {
        if (!same_cells(last->cells[row], shot->picture.cells[row], MAX_COLUMNS))
            painting->steady &= ~(1U << row);
        else
            painting->steady |= written & 1U << row;
    }
    reel_add(painting->reel, shot);
}

/* The other rows of that screen were whole, and may be what someone is waiting for. */
static void mend(const struct painting *painting, struct shot *shot, unsigned rows)
{
    for (int row = 0; row < MAX_ROWS; row++)
        if (rows & 1U << row)
            memcpy(shot->picture.cells[row], reel_last(painting->reel)->picture.cells[row],
                   ROW_SIZE);
    shot->is_mended = true;
}

static void end_doubt(struct painting *painting, unsigned rows, bool were_finished)
{
    int kept = 0;
    for (int i = 0; i < painting->doubt_count; i++) {
        struct doubtful_shot *each = &painting->in_doubt[i];
        if (!were_finished && (each->rows & rows))
            mend(painting, &each->shot, each->rows & rows);
        each->rows &= ~rows;
        if (kept == 0 && !each->rows)
            publish(painting, &each->shot, each->shot.is_mended ? 0 : ALL_ROWS);
        else if (kept++ != i)
            painting->in_doubt[kept - 1] = *each;
    }
    painting->doubt_count = kept;
}

static void finish_rows(struct painting *painting, unsigned rows)
{
    for (int row = 0; row < MAX_ROWS; row++) {
        if (rows & painting->inked & 1U << row)
            memcpy(painting->rows[row].ink, blank_cells, ROW_SIZE);
        if (rows & 1U << row)
            painting->rows[row].once = painting->rows[row].twice = 0;
    }
    painting->open &= ~rows;
    painting->inked &= ~rows;
    end_doubt(painting, rows, true);
}

static void finish_rows_left_alone(struct painting *painting)
{
    const unsigned doubted = painting->doubt_count ? painting->in_doubt[0].rows : 0;
    for (int row = 0; row < MAX_ROWS; row++)
        if ((doubted & 1U << row) &&
            (painting->doubt_count == MOST_IN_DOUBT ||
             painting->clock - painting->rows[row].written_at >= LEFT_ALONE))
            finish_rows(painting, 1U << row);
}

/* Takes the glass as it stood in the interval, which may be before the stroke in hand. */
static void shoot(struct painting *painting, const struct interval *interval, int64_t until)
{
    struct shot shot = {painting->glass, interval->since, until, painting->begun != 0, false};
    const unsigned written = painting->begun;
    shot.picture.look = interval->look;
    if (interval == &painting->before_stroke)
        memcpy(shot.picture.cells[painting->stroke.row], painting->stroke.before, ROW_SIZE);
    if (painting->times_are_lost)
        shot.until = later(shot.until, shot.since.time + GLIMPSE);
    painting->begun = painting->toggled = 0;
    if (shot.until - painting->cells_changed_at < LONGEST_GAP && is_blank(&shot.picture))
        return; /* the gap after a clear */
    finish_rows_left_alone(painting);
    if (!painting->open && !painting->doubt_count)
        publish(painting, &shot, written);
    else
        painting->in_doubt[painting->doubt_count++] = (struct doubtful_shot){shot, painting->open};
    finish_rows_left_alone(painting);
}

/* Strokes */

static void end_stroke(struct painting *painting)
{
    struct stroke *stroke = &painting->stroke;
    if (stroke->row >= 0 && stroke->changes && !stroke->starts_again)
        end_doubt(painting, 1U << stroke->row, false);
    stroke->row = -1;
}

static void note_change(struct painting *painting, struct moment when)
{
    struct shot *last = reel_last(painting->reel);
    last->until = last->until == NEVER ? when.time : last->until;
    painting->changed_at = when;
    painting->is_resting = false;
}

static void note_new_cells(struct painting *painting, unsigned rows)
{
    note_change(painting, painting->now);
    painting->cells_changed_at = painting->now.time;
    painting->open |= rows;
}

static void take_interval(struct painting *painting)
{
    painting->interval.look = painting->glass.look;
    painting->interval.since = painting->changed_at;
}

/* After a write, a clear or a scroll. */
static void start_interval(struct painting *painting, int column, int row)
{
    take_interval(painting);
    painting->interval.look.column = (uint8_t)column;
    painting->interval.look.row = (uint8_t)row;
    painting->interval_rank = -1;
    painting->command_count = 0;
    painting->has_scrolled = false;
    painting->active_at = painting->now.time;
    painting->is_resting = false;
}

static void start_again(struct painting *painting, int row)
{
    painting->stroke.starts_again = true;
    finish_rows(painting, 1U << row);
    if (painting->stroke.follows_painting)
        shoot(painting, &painting->before_stroke, painting->stroke.began_at);
    painting->open |= (unsigned)painting->stroke.changes << row;
}

static void see_write(struct painting *painting, int row, int column, int count)
{
    const struct model *model = painting->device->model;
    const uint16_t *cells = &painting->device->screen.cells[row][column];
    const uint64_t range = ((UINT64_C(1) << count) - 1) << column;
    struct painted_row *painted = &painting->rows[row];
    struct stroke *stroke = &painting->stroke;
    if (stroke->row != row || stroke->end != column) {
        end_stroke(painting);
        stroke->row = row;
        stroke->began_at = painting->now.time;
        stroke->starts_again = stroke->changes = false;
        stroke->follows_painting = painting->begun & 1U << row;
        memcpy(stroke->before, painting->glass.cells[row], ROW_SIZE);
        painting->before_stroke = painting->interval;
    }
    stroke->end = column + count;
    /* Blanks over blanks are a wipe and then padding; a third time, they are the next painting. */
    if (!stroke->starts_again &&
        ((painted->twice & range) ||
         ((painting->inked & 1U << row) && !same_cells(painted->ink + column, blank_cells, count))))
        start_again(painting, row);
    if (same_cells(painting->glass.cells[row] + column, cells, count)) {
        painted->twice |= painted->once & range;
        painted->once |= range;
    } else {
        memcpy(painting->glass.cells[row] + column, cells, (size_t)count * sizeof *cells);
        painted->once = painted->twice = 0;
        stroke->changes = true;
        note_new_cells(painting, 1U << row);
    }
    if (!same_cells(cells, blank_cells, count)) {
        memcpy(painted->ink + column, cells, (size_t)count * sizeof *cells);
        painting->inked |= 1U << row;
    }
    painting->begun |= 1U << row;
    painted->written_at = painting->clock;
    const bool wraps = stroke->end == model->columns;
    start_interval(painting, wraps ? 0 : stroke->end, wraps ? (row + 1) % model->rows : row);
}

/* All that is on the glass is about to go, so it is as finished as it will ever be. */
static void shoot_all(struct painting *painting)
{
    end_stroke(painting);
    finish_rows(painting, ALL_ROWS);
    if (!painting->is_resting)
        shoot(painting, &painting->interval, painting->now.time);
}

static void copy_glass(struct painting *painting)
{
    const struct screen *screen = &painting->device->screen;
    const size_t size = (size_t)screen->model->rows * ROW_SIZE;
    if (memcmp(painting->glass.cells, screen->cells, size) != 0) {
        memcpy(painting->glass.cells, screen->cells, size);
        note_new_cells(painting, 0);
    }
    painting->open = (1U << screen->model->rows) - 1;
    for (int row = 0; row < MAX_ROWS; row++)
        painting->rows[row].written_at = painting->clock;
    start_interval(painting, screen->column, screen->row);
}

static void see_scroll(struct painting *painting)
{
    if (painting->inked & 1)
        shoot_all(painting);
    end_stroke(painting);
    end_doubt(painting, ALL_ROWS, true);
    for (int row = 0; row < MAX_ROWS; row++) {
        if (painting->inked & 3U << row)
            memcpy(painting->rows[row].ink,
                   row + 1 < MAX_ROWS ? painting->rows[row + 1].ink : blank_cells, ROW_SIZE);
    }
    painting->inked >>= 1;
    copy_glass(painting);
    painting->has_scrolled = true;
}

void painting_see(struct painting *painting, enum screen_change change, int row, int column,
                  int count)
{
    /* A log shows each line for the pause beside its scroll. */
    if ((painting->has_scrolled || change == SCREEN_SCROLLED) &&
        painting->now.time - painting->cells_changed_at >= PAUSE_BESIDE_SCROLL)
        shoot_all(painting);
    if (change == CELLS_WRITTEN) {
        see_write(painting, row, column, count);
    } else if (change == SCREEN_SCROLLED) {
        see_scroll(painting);
    } else {
        shoot_all(painting);
        copy_glass(painting);
    }
}

/* Between the writes */

void painting_catch_up(struct painting *painting)
{
    const struct moment when = painting->has_unseen_item ? painting->item_at : painting->now;
    struct look look;
    look_take(&look, painting->device);
    painting->has_unseen_item = false;
    if (memcmp(&look, &painting->glass.look, sizeof look) == 0)
        return;
    const uint32_t differences = look_differences(&look, &painting->glass.look);
    if (differences & painting->toggled) { /* a pulse, or a frame of an animation */
        end_stroke(painting);
        shoot(painting, &(struct interval){painting->glass.look, painting->changed_at}, when.time);
    }
    if (differences || painting->is_resting)
        painting->active_at = when.time;
    painting->toggled |= differences;
    painting->glass.look = look;
    note_change(painting, when);
}

/* A host that polls the keypad or resends its settings is not painting. */
static bool is_chatter(struct painting *painting, const struct item *item)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < item->length; i++)
        digest = (digest ^ item->bytes[i]) * 1099511628211U;
    for (int i = 0; i < painting->command_count; i++)
        if (painting->commands[i] == digest)
            return true;
    if (painting->command_count == REMEMBERED_COMMANDS)
        return true;
    painting->commands[painting->command_count++] = digest;
    return false;
}

static bool moves_cursor(const struct item *item)
{
    const enum action action = item->command->action;
    return action == DO_POSITION || action == DO_HOME || action == DO_CLEAR;
}

/* Which commands end one painting, and which begin the next? The line between them is taken to be
 * the longest pause or, failing that, the last move of the cursor. */
void painting_hear(struct painting *painting, const struct item *item)
{
    const bool is_text = item->kind == ITEM_TEXT;
    const int64_t pause = painting->now.time - painting->item_at.time;
    painting_catch_up(painting);
    int64_t rank = is_text ? pause / 2 : pause / (int64_t)item->length;
    if (item->kind == ITEM_COMMAND && moves_cursor(item))
        rank += MOVE_RANK;
    if (is_text && item->bytes[0] < ' ')
        rank = pause + MOVE_RANK;
    if (rank >= painting->interval_rank) {
        take_interval(painting);
        painting->interval_rank = rank;
    }
    if (is_text || !is_chatter(painting, item))
        painting->active_at = painting->now.time;
    painting->clock += earlier(pause, LONGEST_TICK);
    painting->item_at = painting->now;
    painting->has_unseen_item = true;
}

void painting_follow_power(struct painting *painting)
{
    end_stroke(painting);
    end_doubt(painting, painting->open, false);
    finish_rows(painting, ALL_ROWS);
    painting->toggled = 0;
    painting->has_unseen_item = false;
    painting_catch_up(painting);
    copy_glass(painting);
    painting_rest(painting);
}

/* Rests */

enum likeness { SAME_ROW, PART_OF_ROW, BLANKED_ROW, OTHER_ROW };

static enum likeness compare_rows(const uint16_t *now, const uint16_t *before)
{
    for (int column = 0; column < MAX_COLUMNS; column++)
        if (now[column] != ' ' && now[column] != before[column])
            return OTHER_ROW;
    if (same_cells(now, before, MAX_COLUMNS))
        return SAME_ROW;
    return same_cells(now, blank_cells, MAX_COLUMNS) ? BLANKED_ROW : PART_OF_ROW;
}

bool painting_looks_unfinished(const struct painting *painting)
{
    const struct picture *last = &reel_last(painting->reel)->picture;
    unsigned steady = 0;
    unsigned others = 0;
    bool lacks = false;
    for (int row = 0; row < MAX_ROWS; row++) {
        const enum likeness likeness = compare_rows(painting->glass.cells[row], last->cells[row]);
        if (!same_cells(last->cells[row], blank_cells, MAX_COLUMNS))
            steady |= painting->steady & 1U << row;
        others |= (unsigned)(likeness == OTHER_ROW) << row;
        lacks =
            lacks || likeness == BLANKED_ROW || (likeness == PART_OF_ROW && (steady & 1U << row));
    }
    /* Beside a row that is repainted unchanged, one that was changing anyway proves nothing. */
    return lacks && !(steady ? others & steady : others);
}

void painting_rest(struct painting *painting)
{
    painting_catch_up(painting);
    if (painting->is_resting)
        return;
    end_stroke(painting);
    finish_rows(painting, ALL_ROWS);
    publish(
        painting,
        &(struct shot){painting->glass, painting->changed_at, NEVER, painting->begun != 0, false},
        painting->begun);
    painting->begun = painting->toggled = 0;
    painting->is_resting = true;
}

void painting_start(struct painting *painting, const struct device *device, struct reel *reel)
{
    *painting =
        (struct painting){.device = device, .reel = reel, .is_resting = true, .stroke.row = -1};
    painting->in_doubt = must_realloc(NULL, MOST_IN_DOUBT * sizeof *painting->in_doubt);
    for (int row = 0; row < MAX_ROWS; row++)
        memcpy(painting->rows[row].ink, blank_cells, ROW_SIZE);
    memcpy(painting->glass.cells, device->screen.cells, sizeof painting->glass.cells);
    look_take(&painting->glass.look, device);
    painting->interval.look = painting->glass.look;
    reel_add(reel, &(struct shot){painting->glass, .until = NEVER, .paintings = 1});
}

void painting_free(struct painting *painting)
{
    free(painting->in_doubt);
}
