#include "emu/record/screens.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/message.h"
#include "emu/record/row.h"

#define STOOD_A_WHILE (150 * MILLISECOND)
#define SURELY_LASTING (LASTING + 100 * MILLISECOND)

enum { MOST_PAGES = 64 };

void screens_start(struct screens *screens, struct film *film, const char *path)
{
    *screens = (struct screens){film, path,
                                .motion = {&film->reel, .columns = film->device->model->columns}};
    screens_restart(screens);
}

void screens_restart(struct screens *screens)
{
    screens->first_shot = screens->film->reel.end - 1;
    screens->expected_until = film_now(screens->film);
    screens->motion.awaits_answer = true;
}

void add_patience(struct buffer *out, int64_t took)
{
    if (took > SECOND / 2)
        buffer_printf(out, " within %ds", (int)earlier(2 * took / SECOND + 3, DAY / SECOND));
    buffer_add_byte(out, '\n');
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

/* Rows that are new come first, or the others would be found on the page before. An absence takes
 * time, so blank rows come after the others, and are left out of a page that is soon gone. */
static void write_page(struct screens *screens, const struct page *page, int64_t stood,
                       struct buffer *out)
{
    struct picture picture = reel_at(&screens->film->reel, page->last)->picture;
    for (int row = 0; row < MAX_ROWS; row++)
        memcpy(picture.cells[row], page->rows[row].cells, sizeof picture.cells[row]);
    const struct device *seen = film_show(screens->film, &picture);
    const int rows = seen->model->rows;
    buffer_add_byte(out, '\n');
    for (int turn = 0; turn < 4 * rows; turn++) {
        const int row = turn % rows;
        const struct row_plan *plan = &page->rows[row];
        const bool is_blank = !plan_count(plan, MARK_STEADY) && !plan_is_pattern(plan);
        const bool is_old = same_plan(plan, &screens->last_written.rows[row]);
        if (turn / rows != 2 * is_old + is_blank || (is_blank && stood < SURELY_LASTING))
            continue;
        record_unchecked(out, row, plan);
        record_row(out, seen, row, plan);
        add_patience(out, later(page->complete_at - screens->expected_until, page->period));
        warn_if_mostly_pattern(screens, row, plan);
    }
    screens->expected_until = later(screens->expected_until, page->complete_at);
    screens->last_written = *page;
}

/* One that blinks could be either way. */
static void write_gpos(struct screens *screens, int64_t first, struct buffer *out)
{
    const struct reel *reel = &screens->film->reel;
    const struct look *last = &reel_last(reel)->picture.look;
    for (int i = 0; i < MAX_GPOS; i++) {
        int changes = 0;
        for (int64_t shot = first + 1; shot < reel->end; shot++)
            changes += reel_at(reel, shot - 1)->picture.look.gpos[i] !=
                       reel_at(reel, shot)->picture.look.gpos[i];
        screens->blinking_gpos |= (unsigned)(changes > 1) << i;
        if (changes == 1 && !(screens->blinking_gpos & 1U << i) && last->powered)
            buffer_printf(out, "expect gpo %d %s\n", i + 1, last->gpos[i] ? "on" : "off");
    }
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

/* A page that comes round again is written once. If the last is such a page, the fuller of it and
 * the one before is taken, since the empty phase of a blink may be too short to count. */
void screens_write(struct screens *screens, const char *before_last, struct buffer *out)
{
    const struct reel *reel = &screens->film->reel;
    const int64_t now = film_now(screens->film);
    const int64_t first = later(screens->first_shot, reel->first);
    const bool is_stale = reel_last(reel)->until <= screens->expected_until;
    struct pages *past = must_calloc(1, sizeof *past);
    struct page page;
    struct page before = {0};
    motion_survey(&screens->motion, first);
    motion_read_page(&screens->motion, first, now, &page);
    screens->last_written = page;
    while (page.last + 1 < reel->end) {
        const int64_t stood =
            reel_at(reel, page.last)->until - reel_at(reel, page.first)->since.time;
        const bool is_new =
            page.first > first && past->count < MOST_PAGES && !is_among(past, &page);
        if (is_new && stood >= STOOD_A_WHILE)
            write_page(screens, &page, stood, out);
        if (is_new)
            past->each[past->count++] = page;
        before = page;
        motion_read_page(&screens->motion, page.last + 1, now, &page);
    }
    if (!before_last && is_among(past, &page) &&
        now - page.complete_at < 2 * (page.complete_at - before.complete_at) + SECOND) {
        const int64_t period = page.complete_at - screens->expected_until;
        page = ink_of(&before) > ink_of(&page) ? before : page;
        page.period = later(page.period, period);
    }
    buffer_add_text(out, before_last ? before_last : "");
    if (!is_stale)
        write_page(screens, &page, NEVER, out);
    write_gpos(screens, first, out);
    free(past);
}
