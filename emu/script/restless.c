#include "emu/script/restless.h"

#include <ctype.h>
#include <string.h>

#include "emu/device/state.h"

#define LONGEST_ANSWER (50 * MILLISECOND)

enum { RESTLESS_CHANGES = 3 };

void restless_prompt(struct restless *restless, const struct device *device)
{
    restless_look(restless, device);
    memset(restless->changes, 0, sizeof restless->changes);
    restless->answered_at = NEVER;
    restless->changed_at = device->now;
}

static void note_change(struct restless *restless, int64_t now, int column, int row, uint8_t code)
{
    const bool digits = isdigit(code) && isdigit(restless->codes[row][column]);
    restless->answered_at = earlier(restless->answered_at, now);
    const bool unprompted = now - restless->answered_at > LONGEST_ANSWER;
    /* A host that repaints may clear the cell for a moment, which proves nothing either way. */
    if (code != ' ')
        restless->ticks[row][column] =
            isdigit(code) && (restless->ticks[row][column] || (digits && unprompted));
    if (unprompted && restless->changes[row][column] < RESTLESS_CHANGES)
        restless->changes[row][column]++;
    if (!restless->ticks[row][column] && restless->changes[row][column] < RESTLESS_CHANGES)
        restless->changed_at = now;
    restless->codes[row][column] = code;
}

void restless_look(struct restless *restless, const struct device *device)
{
    for (int row = 0; row < device->model->rows; row++)
        for (int column = 0; column < device->model->columns; column++)
            if (restless->codes[row][column] != device_code(device, column, row))
                note_change(restless, device->now, column, row, device_code(device, column, row));
}

static bool is_part_of_number(uint8_t code)
{
    return isdigit(code) || (code && strchr(":./-", code));
}

bool restless_mark(const struct restless *restless, const struct device *device, int row,
                   bool marks[MAX_COLUMNS])
{
    const int columns = device->model->columns;
    const uint8_t *codes = restless->codes[row];
    for (int column = 0; column < columns; column++)
        marks[column] = restless->changes[row][column] >= RESTLESS_CHANGES ||
                        (restless->ticks[row][column] && isdigit(codes[column]));
    for (int column = 1; column < columns; column++)
        marks[column] |= marks[column - 1] && is_part_of_number(codes[column - 1]) &&
                         is_part_of_number(codes[column]);
    for (int column = columns - 2; column >= 0; column--)
        marks[column] |= marks[column + 1] && is_part_of_number(codes[column + 1]) &&
                         is_part_of_number(codes[column]);
    return memchr(marks, true, (size_t)columns) != NULL;
}
