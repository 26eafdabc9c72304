#include "emu/tester/record/screens.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/message.h"
#include "emu/tester/record/row.h"
#include "emu/tester/record/timing.h"

#define STOOD_A_WHILE (150 * MILLISECOND)
#define SURELY_LASTING (SHORTEST_ABSENCE + 100 * MILLISECOND)

enum { MOST_PAGES = 64, MOST_SCREENS = 4096 };

void screens_start(struct screens *screens, struct film *film, const char *path)
{
    *screens = (struct screens){
        film,
        path,
        {must_realloc(NULL, MOST_SCREENS * sizeof(struct shot)), .capacity = MOST_SCREENS},
        .motion = {&screens->whole, .columns = film->device->model->columns}};
    outputs_start(&screens->outputs, film);
    screens_restart(screens);
}

void screens_free(struct screens *screens)
{
    free(screens->whole.shots);
}

void screens_restart(struct screens *screens)
{
    screens->first_shot = screens->film->reel.last_whole;
    screens->acted_at = screens->expected_until = screens->replayed_until = film_now(screens->film);
    screens->counter_pace = 0;
    screens->motion.awaits_answer = true;
    screens->follows_key = false;
}

static void gather_whole_screens(struct screens *screens)
{
    const struct reel *reel = &screens->film->reel;
    struct reel *whole = &screens->whole;
    whole->first = whole->end = 0;
    for (int64_t number = later(screens->first_shot, reel->first); number < reel->end; number++) {
        const struct shot *shot = reel_at(reel, number);
        if (!shot->is_whole)
            continue;
        if (whole->end > 0 && memcmp(reel_last(whole)->picture.cells, shot->picture.cells,
                                     sizeof shot->picture.cells) == 0)
            reel_last(whole)->until = shot->until;
        else
            reel_add(whole, shot);
    }
}

static bool same_plan(const struct row_plan *a, const struct row_plan *b)
{
    for (int column = 0; column < MAX_COLUMNS; column++)
        if (a->marks[column] == MARK_STEADY && b->marks[column] == MARK_STEADY &&
            a->cells[column] != b->cells[column])
            return false;
    return true;
}

static bool same_page(const struct page *a, const struct page *b)
{
    for (int row = 0; row < MAX_ROWS; row++)
        if (!same_plan(&a->rows[row], &b->rows[row]) ||
            plan_is_pattern(&a->rows[row]) != plan_is_pattern(&b->rows[row]))
            return false;
    return true;
}

static int ink_of(const struct page *page)
{
    int count = 0;
    for (int row = 0; row < MAX_ROWS; row++)
        count += plan_count(&page->rows[row], MARK_STEADY);
    return count;
}

static void warn_if_mostly_pattern(struct screens *screens, int row, const struct row_plan *plan)
{
    const int free_cells = plan_count(plan, MARK_ANYTHING);
    const int checked = plan_count(plan, MARK_STEADY) + plan_count(plan, MARK_ANY_DIGIT);
    if (free_cells <= checked || (screens->warned_rows & 1U << row))
        return;
    screens->warned_rows |= 1U << row;
    say("warning: in %s, row %d is mostly pattern: %d of its cells moved, and the recording takes "
        "anything there. Add an `expect text` for what it should show",
        screens->path, row + 1, free_cells);
}

static const struct device *show_page(struct screens *screens, const struct page *page)
{
    struct picture picture = reel_at(&screens->whole, page->last)->picture;
    for (int row = 0; row < MAX_ROWS; row++)
        memcpy(picture.cells[row], page->rows[row].cells, sizeof picture.cells[row]);
    return film_show(screens->film, &picture);
}

/* Rows that are new come first, or the others would be found on the page before. An absence takes
 * time, so blank rows come after the others, and are left out of a page that is soon gone. */
static void write_page(struct screens *screens, const struct page *page, int64_t stood,
                       struct buffer *out)
{
    buffer_add_byte(out, '\n');
    outputs_write_edges(&screens->outputs, reel_at(&screens->whole, page->first)->since.time,
                        &screens->expected_until, out);
    const struct device *seen = show_page(screens, page);
    const int rows = seen->model->rows;
    for (int turn = 0; turn < 4 * rows; turn++) {
        const int row = turn % rows;
        const struct row_plan *plan = &page->rows[row];
        const bool is_blank = !plan_count(plan, MARK_STEADY) && !plan_is_pattern(plan);
        const bool is_old = same_plan(plan, &screens->last_written.rows[row]);
        if (turn / rows != 2 * is_old + is_blank || (is_blank && stood < SURELY_LASTING))
            continue;
        record_unchecked(out, row, plan);
        record_row(out, seen, row, plan);
        end_with_timeout(out, later(page->complete_at - screens->expected_until, page->period));
        warn_if_mostly_pattern(screens, row, plan);
        const int64_t seen_at = is_blank ? page->complete_at + SHORTEST_ABSENCE
                                : is_old ? screens->acted_at + TIME_TO_ANSWER
                                         : page->complete_at + USUAL_GAPS;
        screens->replayed_until = later(screens->replayed_until, seen_at);
    }
    screens->expected_until = later(screens->expected_until, page->complete_at);
    screens->last_written = *page;
}

/* Says that the whole page and the outputs stay as they are. */
static void write_lasting_page(struct screens *screens, const struct page *page, int64_t duration,
                               struct buffer *out)
{
    const struct device *seen = show_page(screens, page);
    for (int row = 0; row < seen->model->rows; row++)
        record_unchecked(out, row, &page->rows[row]);
    buffer_add_text(out, "expect rows");
    for (int row = 0; row < seen->model->rows; row++) {
        buffer_add_byte(out, ' ');
        record_row_text(out, seen, row, &page->rows[row]);
    }
    outputs_add_steady(&screens->outputs, out);
    buffer_printf(out, " for %s\n", format_duration(duration).text);
    screens->replayed_until = later(screens->replayed_until, screens->expected_until) + duration;
}

static bool shows_pinned_cells(const struct shot *shot, const struct page *page)
{
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (page->rows[row].marks[column] == MARK_STEADY &&
                page->rows[row].cells[column] != shot->picture.cells[row][column])
                return false;
    return true;
}

/* Returns since when all that the page pins has stood. If that has come and gone again and again,
 * it also notes the period. */
static int64_t follow_blinking(struct screens *screens, const struct page *page)
{
    const struct reel *whole = &screens->whole;
    int64_t changed_at = reel_at(whole, whole->first)->since.time;
    int64_t longest_phase = 0;
    int changes = 0;
    for (int64_t number = whole->first + 1; number < whole->end; number++) {
        const struct shot *shot = reel_at(whole, number);
        if (shows_pinned_cells(shot, page) == shows_pinned_cells(reel_at(whole, number - 1), page))
            continue;
        longest_phase = changes++ ? later(longest_phase, shot->since.time - changed_at) : 0;
        changed_at = shot->since.time;
    }
    if (changes > 2)
        screens->blink_period = later(screens->blink_period, 2 * longest_phase);
    return shows_pinned_cells(reel_last(whole), page) ? changed_at : NEVER;
}

struct pages {
    struct page each[MOST_PAGES];
    int count;
};

static bool is_among(const struct pages *pages, const struct page *page)
{
    for (int i = 0; i < pages->count; i++)
        if (same_page(&pages->each[i], page))
            return true;
    return false;
}

/* Writes each page but the last, and returns that. A page that comes round again is written once.
 * If the last is such a page, the fuller of it and the one before is taken, since the empty phase
 * of a blink may be too short to count. */
static struct page write_passing_pages(struct screens *screens, bool has_ended, struct buffer *out)
{
    const struct reel *reel = &screens->whole;
    const int64_t now = film_now(screens->film);
    struct pages *past = must_calloc(1, sizeof *past);
    struct page page;
    struct page before = {0};
    motion_survey(&screens->motion, reel->first);
    motion_read_page(&screens->motion, reel->first, now, &page);
    screens->last_written = page;
    while (page.last + 1 < reel->end) {
        const int64_t stood =
            reel_at(reel, page.last)->until.time - reel_at(reel, page.first)->since.time;
        const bool is_new =
            page.first > reel->first && past->count < MOST_PAGES && !is_among(past, &page);
        if (is_new && stood >= STOOD_A_WHILE)
            write_page(screens, &page, stood, out);
        if (is_new)
            past->each[past->count++] = page;
        before = page;
        motion_read_page(&screens->motion, page.last + 1, now, &page);
    }
    if (!has_ended && is_among(past, &page) &&
        !has_stopped(2 * (page.complete_at - before.complete_at), now - page.complete_at)) {
        const int64_t period = page.complete_at - screens->expected_until;
        page = ink_of(&before) > ink_of(&page) ? before : page;
        page.period = later(page.period, period);
    }
    free(past);
    return page;
}

/* A host may finish the phase that it is in, so the recording first lets one cycle go by. */
static void write_end_of_blinking(struct screens *screens, const struct page *page,
                                  struct buffer *out)
{
    const int64_t cycle = whole_cycle(screens->blink_period);
    buffer_printf(out, "# The screen has stopped blinking.\nwait %s\n",
                  format_duration(cycle).text);
    screens->replayed_until = later(screens->replayed_until, screens->expected_until) + cycle;
    write_lasting_page(screens, page, cycle, out);
    screens->blink_period = 0;
}

/* If the next action came at once, the answer to this one may only have been late. */
static void write_unchanged(struct screens *screens, const struct page *page, struct buffer *out)
{
    const int64_t stood = film_now(screens->film) - screens->expected_until;
    buffer_add_byte(out, '\n');
    outputs_write_edges(&screens->outputs, NEVER, &screens->expected_until, out);
    if (stood < SURELY_LASTING)
        return;
    write_lasting_page(screens, page,
                       safe_part_of(film_now(screens->film) - screens->expected_until), out);
}

void screens_write(struct screens *screens, const char *before_last, struct buffer *out)
{
    gather_whole_screens(screens);
    if (screens->whole.end == 0)
        return;
    const int64_t acted_at = screens->acted_at;
    const bool is_stale = reel_last(&screens->whole)->until.time <= acted_at;
    outputs_survey(&screens->outputs, screens->first_shot);
    const struct page page = write_passing_pages(screens, before_last, out);
    for (int row = 0; row < MAX_ROWS; row++)
        if (plan_count(&page.rows[row], MARK_ANY_DIGIT))
            screens->counter_pace = later(screens->counter_pace, later(page.rows[row].pace, 1));
    const int64_t still_since = follow_blinking(screens, &page);
    const int64_t still = film_now(screens->film) - still_since;
    const bool may_stay = !before_last && !is_stale;
    if (before_last)
        outputs_write_edges(&screens->outputs, NEVER, &screens->expected_until, out);
    buffer_add_text(out, before_last ? before_last : "");
    if (may_stay && screens->follows_key && still_since <= acted_at && !screens->blink_period)
        write_unchanged(screens, &page, out);
    else if (!is_stale)
        write_page(screens, &page, NEVER, out);
    outputs_write_edges(&screens->outputs, NEVER, &screens->expected_until, out);
    if (may_stay && screens->blink_period && has_stopped(screens->blink_period, still))
        write_end_of_blinking(screens, &page, out);
    if (may_stay)
        outputs_write_stopped(&screens->outputs, out);
}

/* The action is put midway between two counts, where a small error changes nothing. A counter that
 * has moved only once has no known pace, and the person's own time has to do. */
void screens_keep_time(const struct screens *screens, struct buffer *out)
{
    if (!screens->counter_pace)
        return;
    const int64_t now = film_now(screens->film);
    const int64_t counted_at = reel_last(&screens->whole)->since.time;
    const int64_t pace = screens->counter_pace;
    const int64_t action_at =
        pace > ROUND_TIME && now - counted_at < pace ? counted_at + pace / 2 : now;
    const int64_t unit = 10 * MILLISECOND;
    const int64_t pause = (action_at - screens->replayed_until + unit / 2) / unit * unit;
    if (pause > 0)
        buffer_printf(out, "wait %s # while a number counts\n", format_duration(pause).text);
}
