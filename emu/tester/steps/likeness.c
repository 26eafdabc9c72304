#include "emu/tester/steps/likeness.h"

#include <string.h>

/* A bar's solid cell reads as the code FF, but is not the character that a font has there. */
bool cell_matches(const struct device *device, int column, int row, struct wanted_cell cell)
{
    const bool goes_by_code = !cell.unicode || device->screen.cells[row][column] != CELL_SOLID;
    return (goes_by_code && cell.code == device_code(device, column, row)) ||
           cell.unicode == device_character(device, column, row);
}

static bool text_is_at(const struct wanted_text *text, const struct device *device, int column,
                       int row)
{
    for (int i = 0; i < text->length; i++)
        if (!cell_matches(device, column + i, row, text->cells[i]))
            return false;
    return true;
}

bool find_text(const struct wanted_text *text, const struct device *device, int *column, int *row)
{
    for (int y = 0; y < device->model->rows; y++) {
        for (int x = 0; x + text->length <= device->model->columns; x++) {
            if (text_is_at(text, device, x, y)) {
                *column = x;
                *row = y;
                return true;
            }
        }
    }
    return false;
}

/* Tried without the trailing blanks too, so that $ means what a person expects. */
bool row_matches(const struct pattern *pattern, const struct device *device, int row)
{
    struct row_text text = device_row(device, row);
    if (pattern_matches(pattern, text.text))
        return true;
    for (size_t length = strlen(text.text); length > 0 && text.text[length - 1] == ' '; length--)
        text.text[length - 1] = '\0';
    return pattern_matches(pattern, text.text);
}

/* The row has to match, and so has one stretch of it that the shot vouches for. */
static bool shot_has_match(const struct shot *shot, const struct device *device, int row,
                           const struct pattern *pattern)
{
    const int columns = device->model->columns;
    if (!row_matches(pattern, device, row))
        return false;
    for (int start = 0, end = 0; start < columns; start = end) {
        struct row_text stretch = {""};
        char *at = stretch.text;
        for (; end < columns && shot_vouches_for(shot, row, start, end + 1 - start); end++)
            at = stpcpy(at, utf8_encode(device_character(device, end, row)).text);
        if (end - start == columns || pattern_matches(pattern, stretch.text))
            return true;
    }
    return false;
}

bool shot_has_text(const struct shot *shot, const struct device *device,
                   const struct wanted_text *text, const struct pattern *pattern)
{
    for (int row = 0; row < device->model->rows; row++) {
        if (pattern && shot_has_match(shot, device, row, pattern))
            return true;
        for (int column = 0; !pattern && column + text->length <= device->model->columns; column++)
            if (text_is_at(text, device, column, row) &&
                shot_vouches_for(shot, row, column, text->length))
                return true;
    }
    return false;
}

int row_length(const struct device *device, int row)
{
    int length = device->model->columns;
    while (length > 0 && device_character(device, length - 1, row) == ' ')
        length--;
    return length;
}

int text_distance(const struct wanted_text *text, const struct device *device, int row,
                  bool whole_row)
{
    int64_t costs[MAX_COLUMNS + 1] = {0}; /* of each start of the text, for the row so far */
    for (int i = 0; i <= text->length; i++)
        costs[i] = i;
    int64_t least = text->length;
    for (int column = 0; column < row_length(device, row); column++) {
        int64_t diagonal = costs[0];
        costs[0] += whole_row;
        for (int i = 1; i <= text->length; i++) {
            const int64_t changed =
                diagonal + !cell_matches(device, column, row, text->cells[i - 1]);
            diagonal = costs[i];
            costs[i] = earlier(changed, earlier(costs[i], costs[i - 1]) + 1);
        }
        least = earlier(least, costs[text->length]);
    }
    return (int)(whole_row ? costs[text->length] : least);
}
