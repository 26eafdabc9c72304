#include "emu/record/restless.h"

#include <ctype.h>
#include <string.h>

#include "emu/device/state.h"

#define LONGEST_ANSWER (50 * MILLISECOND)

enum { RESTLESS_CHANGES = 3 };

static bool is_restless(const struct cell_story *cell)
{
    return cell->changes >= RESTLESS_CHANGES;
}

static void forget_changes(struct cell_story *cell)
{
    cell->changes = 0;
    memset(cell->shown, 0, sizeof cell->shown);
}

void restless_prompt(struct restless *restless, const struct device *device)
{
    restless_look(restless, device);
    for (int row = 0; row < MAX_ROWS; row++)
        for (int column = 0; column < MAX_COLUMNS; column++)
            if (!is_restless(&restless->cells[row][column]))
                forget_changes(&restless->cells[row][column]);
    restless->answered_at = NEVER;
    restless->changed_at = device->now;
}

/* A spinner stays one until an answer puts something new in its cell. A host that repaints may
 * blank a digit for a moment, which proves nothing either way. */
static void note_change(struct cell_story *cell, uint8_t code, bool unprompted)
{
    const uint8_t bit = (uint8_t)(1 << code % 8);
    if (code != ' ')
        cell->ticks = isdigit(code) && (cell->ticks || (isdigit(cell->code) && unprompted));
    if (unprompted) {
        cell->changes = (uint8_t)earlier(cell->changes + 1, RESTLESS_CHANGES);
        cell->shown[code / 8] |= bit;
        cell->shown[cell->code / 8] |= (uint8_t)(1 << cell->code % 8);
    } else if (!(cell->shown[code / 8] & bit)) {
        forget_changes(cell);
    }
    cell->code = code;
}

void restless_look(struct restless *restless, const struct device *device)
{
    for (int row = 0; row < device->model->rows; row++) {
        for (int column = 0; column < device->model->columns; column++) {
            struct cell_story *cell = &restless->cells[row][column];
            if (cell->code == device_code(device, column, row))
                continue;
            const bool unprompted =
                device->now - earlier(restless->answered_at, device->now) > LONGEST_ANSWER;
            note_change(cell, device_code(device, column, row), unprompted);
            if (cell->ticks || is_restless(cell))
                continue;
            restless->answered_at = earlier(restless->answered_at, device->now);
            restless->changed_at = device->now;
        }
    }
}

static bool is_part_of_number(uint8_t code)
{
    return isdigit(code) || (code && strchr(":./-", code));
}

static bool is_part_of_bar(uint8_t code)
{
    return code < CUSTOM_GLYPHS || code == 0xFF;
}

/* A ticking digit takes its whole number or time with it; a moving bar, the room that it can fill.
 */
static void spread(const struct cell_story *cells, int from, int step, int columns,
                   enum cell_mark *marks)
{
    const bool number = cells[from].ticks;
    if (!number && !is_part_of_bar(cells[from].code))
        return;
    for (int column = from; column >= 0 && column < columns; column += step) {
        const uint8_t code = cells[column].code;
        if (number ? !is_part_of_number(code) : !is_part_of_bar(code) && (code != ' ' || step < 0))
            return;
        marks[column] = !number ? MARK_ANYTHING : isdigit(code) ? MARK_ANY_DIGIT : marks[column];
    }
}

bool restless_mark(const struct restless *restless, const struct device *device, int row,
                   enum cell_mark marks[MAX_COLUMNS])
{
    const int columns = device->model->columns;
    const struct cell_story *cells = restless->cells[row];
    bool any = false;
    for (int column = 0; column < columns; column++)
        marks[column] = is_restless(&cells[column]) ? MARK_ANYTHING : MARK_STEADY;
    for (int column = 0; column < columns; column++) {
        if (is_restless(&cells[column]) || (cells[column].ticks && isdigit(cells[column].code))) {
            spread(cells, column, -1, columns, marks);
            spread(cells, column, 1, columns, marks);
            any = true;
        }
    }
    return any;
}
