#include "emu/tester/record/motion.h"

#include <string.h>

enum { RESTLESS_CHANGES = 3, MOST_SPINNING_CELLS = 3, SHORTEST_MARQUEE = 3 };

static bool is_digit(uint16_t cell)
{
    return cell >= '0' && cell <= '9';
}

static bool is_part_of_bar(uint16_t cell)
{
    return cell < CUSTOM_GLYPHS || (cell & 0xFF) == 0xFF;
}

static const uint16_t *row_in(const struct motion *motion, int64_t shot, int row)
{
    return reel_at(motion->reel, shot)->picture.cells[row];
}

int plan_count(const struct row_plan *plan, enum cell_mark mark)
{
    int count = 0;
    for (int column = 0; column < MAX_COLUMNS; column++)
        count += plan->marks[column] == mark && (mark != MARK_STEADY || plan->cells[column] != ' ');
    return count;
}

bool plan_is_pattern(const struct row_plan *plan)
{
    return plan_count(plan, MARK_ANY_DIGIT) + plan_count(plan, MARK_ANYTHING) > 0;
}

/* One row, from one shot to the next */

struct change {
    const uint16_t *before, *after;
    int first, last; /* the columns that differ; `last` is less if none does */
};

static struct change change_at(const struct motion *motion, int64_t shot, int row)
{
    struct change change = {row_in(motion, shot - 1, row), row_in(motion, shot, row), 0,
                            motion->columns - 1};
    while (change.first <= change.last && change.before[change.first] == change.after[change.first])
        change.first++;
    while (change.last >= change.first && change.before[change.last] == change.after[change.last])
        change.last--;
    return change;
}

/* A digit turns into another, or a number gains or loses one. */
static bool ticks(const struct change *change, int column)
{
    const uint16_t before = change->before[column];
    const uint16_t after = change->after[column];
    for (int near = column - 1; near <= column + 1; near++)
        if (near >= 0 && near < MAX_COLUMNS && is_digit(change->before[near]) &&
            is_digit(change->after[near]))
            return (is_digit(before) || before == ' ') && (is_digit(after) || after == ' ');
    return false;
}

/* If the text has slid by `distance`, widens the change to all that may have slid with it. */
static bool has_slid(struct change *change, const uint16_t *left, const uint16_t *right,
                     int distance, int columns)
{
    int first = change->first;
    int end = first;
    while (end + distance < columns && left[end] == right[end + distance])
        end++;
    if (end + distance <= change->last || change->last - first < SHORTEST_MARQUEE + distance - 2)
        return false;
    while (first > 0 && left[first - 1] == right[first - 1 + distance])
        first--;
    change->first = first;
    change->last = end + distance - 1;
    return true;
}

static bool is_marquee(const struct motion *motion, struct change *change)
{
    bool only_ticks = true;
    for (int column = change->first; column <= change->last; column++)
        only_ticks = only_ticks &&
                     (change->before[column] == change->after[column] || ticks(change, column));
    for (int distance = 1; distance <= 2 && !only_ticks; distance++)
        if (has_slid(change, change->after, change->before, distance, motion->columns) ||
            has_slid(change, change->before, change->after, distance, motion->columns))
            return true;
    return false;
}

void motion_survey(struct motion *motion, int64_t first)
{
    memset(motion->changes, 0, sizeof motion->changes);
    memset(motion->shifts, 0, sizeof motion->shifts);
    for (int64_t shot = first + 1; shot < motion->reel->end; shot++) {
        for (int row = 0; row < MAX_ROWS; row++) {
            struct change change = change_at(motion, shot, row);
            for (int column = change.first; column <= change.last; column++)
                motion->changes[row][column] += change.before[column] != change.after[column];
            motion->shifts[row] += is_marquee(motion, &change);
        }
    }
}

/* Rows that moved before */

static bool fits(const struct row_plan *known, const uint16_t *cells)
{
    int same = 0;
    for (int column = 0; column < MAX_COLUMNS; column++) {
        if (known->marks[column] == MARK_ANY_DIGIT && !is_digit(cells[column]))
            return false;
        same += known->marks[column] == MARK_STEADY && cells[column] != ' ' &&
                cells[column] == known->cells[column];
    }
    const int steady = plan_count(known, MARK_STEADY);
    return steady ? 3 * same >= 2 * steady : !plan_count(known, MARK_ANYTHING);
}

static const struct row_plan *find_known(const struct motion *motion, int row,
                                         const uint16_t *cells)
{
    for (int i = 0; i < KNOWN_ROWS; i++) {
        const struct row_plan *known = &motion->known[row][i];
        if (plan_is_pattern(known) && ((i == 0 && motion->goes_on[row]) || fits(known, cells)))
            return known;
    }
    return NULL;
}

static void remember(struct motion *motion, int row, const struct row_plan *plan)
{
    struct row_plan *known = motion->known[row];
    motion->goes_on[row] = plan_is_pattern(plan);
    if (motion->goes_on[row] && memcmp(known->marks, plan->marks, sizeof plan->marks) != 0)
        memmove(known + 1, known, (KNOWN_ROWS - 1) * sizeof *known);
    if (motion->goes_on[row])
        *known = *plan;
}

/* Pages */

static bool moves_bar(const struct change *change, int column)
{
    return (is_part_of_bar(change->before[column]) || change->before[column] == ' ') &&
           (is_part_of_bar(change->after[column]) || change->after[column] == ' ');
}

/* Whether the row only moves. A change that `known` does not explain may be an answer. */
static bool only_moves(const struct motion *motion, int row, struct change change,
                       const struct row_plan *known)
{
    struct change slide = change;
    if (is_marquee(motion, &slide) && ((known && known->marks[change.first] == MARK_ANYTHING) ||
                                       (!motion->awaits_answer && motion->shifts[row] >= 2)))
        return true;
    int spinning = 0;
    for (int column = change.first; column <= change.last; column++) {
        const bool is_known =
            known && (known->marks[column] == MARK_ANYTHING ||
                      (known->marks[column] == MARK_ANY_DIGIT && ticks(&change, column)));
        const bool is_free = is_known || !motion->awaits_answer;
        const bool is_bar = moves_bar(&change, column);
        if (change.before[column] == change.after[column] || (is_free && ticks(&change, column)))
            continue;
        if (!is_free || (!is_known && !is_bar && motion->changes[row][column] < RESTLESS_CHANGES))
            return false;
        spinning += !is_bar;
    }
    return spinning <= MOST_SPINNING_CELLS;
}

/* Returns a bit for each row that is new in that shot. */
static unsigned new_rows(const struct motion *motion, int64_t shot,
                         const struct row_plan *const *known)
{
    unsigned rows = 0;
    for (int row = 0; row < MAX_ROWS; row++)
        rows |= (unsigned)!only_moves(motion, row, change_at(motion, shot, row), known[row]) << row;
    return rows;
}

/* What a row did while its page was showing. */
struct row_history {
    int moves;
    int64_t last_move, longest_gap;
    int64_t fullest; /* the last shot in which it had the most ink */
};

static int count_ink(const uint16_t *cells)
{
    int count = 0;
    for (int column = 0; column < MAX_COLUMNS; column++)
        count += cells[column] != ' ';
    return count;
}

/* A cell that only blinks between two characters stays pinned, since the pinned one comes again. */
static void mark_change(const struct motion *motion, struct change change, uint16_t *other,
                        struct row_plan *plan)
{
    const bool slides = is_marquee(motion, &change);
    for (int column = change.first; column <= change.last; column++) {
        const uint16_t after = change.after[column];
        if (!slides && change.before[column] == after)
            continue;
        if (other[column] == plan->cells[column])
            other[column] = after;
        const bool is_third = after != other[column] && after != plan->cells[column];
        if (!slides && ticks(&change, column))
            plan->marks[column] = (uint8_t)later(plan->marks[column], MARK_ANY_DIGIT);
        else if (slides || is_third || moves_bar(&change, column))
            plan->marks[column] = MARK_ANYTHING;
    }
}

static struct row_history follow_row(const struct motion *motion, const struct page *page, int row,
                                     struct row_plan *plan)
{
    struct row_history history = {0, reel_at(motion->reel, page->first)->since.time, 0,
                                  page->first};
    uint16_t other[MAX_COLUMNS];
    memcpy(plan->cells, row_in(motion, page->first, row), sizeof plan->cells);
    memcpy(other, plan->cells, sizeof other);
    for (int64_t shot = page->first + 1; shot <= page->last; shot++) {
        const struct change change = change_at(motion, shot, row);
        const int64_t time = reel_at(motion->reel, shot)->since.time;
        if (change.first > change.last)
            continue;
        mark_change(motion, change, other, plan);
        if (history.moves++ > 0)
            history.longest_gap = later(history.longest_gap, time - history.last_move);
        history.last_move = time;
        if (count_ink(change.after) >= count_ink(row_in(motion, history.fullest, row)))
            history.fullest = shot;
    }
    memcpy(plan->cells, row_in(motion, history.fullest, row), sizeof plan->cells);
    return history;
}

/* A ticking digit takes its whole number or time with it; a moving bar, the room that it can fill.
 */
static void spread(struct row_plan *plan, int from, int step, int columns)
{
    const bool number = plan->marks[from] == MARK_ANY_DIGIT;
    if (!number && !is_part_of_bar(plan->cells[from]))
        return;
    for (int column = from; column >= 0 && column < columns; column += step) {
        const uint16_t cell = plan->cells[column];
        const bool joins = cell > ' ' && cell < 0x80 && strchr(":.", cell);
        if (number ? !is_digit(cell) && !joins : !is_part_of_bar(cell) && (cell != ' ' || step < 0))
            return;
        if (!joins && plan->marks[column] != MARK_ANYTHING)
            plan->marks[column] = number ? MARK_ANY_DIGIT : MARK_ANYTHING;
    }
}

static void plan_row(struct motion *motion, struct page *page, int row,
                     const struct row_plan *known, int64_t end)
{
    struct row_plan *plan = &page->rows[row];
    if (known)
        memcpy(plan->marks, known->marks, sizeof plan->marks);
    const struct row_history history = follow_row(motion, page, row, plan);
    /* What has stopped, such as a count that reached its end, is pinned where it stopped. */
    plan->pace = later(history.longest_gap, known ? known->pace : 0);
    if (plan->pace && end - history.last_move > later(4 * plan->pace, SECOND)) {
        memcpy(plan->cells, row_in(motion, page->last, row), sizeof plan->cells);
        memset(plan->marks, MARK_STEADY, sizeof plan->marks);
        page->complete_at = later(page->complete_at, history.last_move);
    }
    for (int column = 0; column < motion->columns; column++) {
        if (plan->marks[column] == MARK_ANY_DIGIT && !is_digit(plan->cells[column]))
            plan->marks[column] = MARK_ANYTHING;
        if (plan->marks[column] != MARK_STEADY) {
            spread(plan, column, -1, motion->columns);
            spread(plan, column, 1, motion->columns);
        }
    }
    page->period = later(page->period, history.longest_gap);
    remember(motion, row, plan);
}

/* Into a new page. */
static bool is_carried_over(const struct motion *motion, int64_t shot, int row)
{
    struct change change = change_at(motion, shot, row);
    return change.first > change.last || is_marquee(motion, &change);
}

void motion_read_page(struct motion *motion, int64_t first, int64_t now, struct page *page)
{
    const struct reel *reel = motion->reel;
    const struct row_plan *known[MAX_ROWS];
    unsigned rows = 0;
    *page = (struct page){first, first, .complete_at = reel_at(reel, first)->since.time};
    for (int row = 0; row < MAX_ROWS; row++)
        known[row] = find_known(motion, row, row_in(motion, first, row));
    while (page->last + 1 < reel->end && !(rows = new_rows(motion, page->last + 1, known)))
        page->last++;
    for (int row = 0; row < MAX_ROWS; row++) {
        plan_row(motion, page, row, known[row],
                 rows ? reel_at(reel, page->last + 1)->since.time : now);
        motion->goes_on[row] =
            motion->goes_on[row] && (!rows || is_carried_over(motion, page->last + 1, row));
    }
    motion->awaits_answer = motion->awaits_answer && !rows;
}
