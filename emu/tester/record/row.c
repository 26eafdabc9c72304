#include "emu/tester/record/row.h"

#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/device/state.h"

static void add_cell(struct buffer *out, uint32_t unicode, bool in_pattern)
{
    if (in_pattern && unicode < 0x80 && strchr(".[()*+?{|^$", (int)unicode))
        buffer_printf(out, "\\%c", (char)unicode);
    else if (unicode == '\\')
        buffer_add_text(out, in_pattern ? "\\\\\\\\" : "\\\\");
    else
        buffer_add_text(out, unicode == '"' ? "\\\"" : utf8_encode(unicode).text);
}

/* A count at the end of a row may be longer or shorter next time. Returns its start, or `length`.
 */
static int find_count(const struct row_plan *plan, int length)
{
    int start = length;
    while (start > 0 && plan->marks[start - 1] == MARK_ANY_DIGIT)
        start--;
    const bool is_padded = start + 1 < length && plan->cells[start] == '0';
    const bool is_part =
        start > 0 && plan->cells[start - 1] < 0x80 && strchr(":./", plan->cells[start - 1]);
    return is_padded || is_part ? length : start;
}

/* The whole part of a decimal number may be longer or shorter next time too. Returns its length. */
static int count_whole_digits(const struct row_plan *plan, int start)
{
    int end = start;
    while (end < MAX_COLUMNS - 2 && plan->marks[end] == MARK_ANY_DIGIT)
        end++;
    const bool is_decimal = plan->cells[end] == '.' && plan->marks[end + 1] == MARK_ANY_DIGIT;
    return is_decimal && (start == 0 || plan->cells[start - 1] == ' ') ? end - start : 0;
}

void record_row(struct buffer *out, const struct device *seen, int row, const struct row_plan *plan)
{
    buffer_printf(out, "expect row %d ", row + 1);
    record_row_text(out, seen, row, plan);
}

void record_row_text(struct buffer *out, const struct device *seen, int row,
                     const struct row_plan *plan)
{
    const uint8_t *marks = plan->marks;
    const bool pattern = plan_is_pattern(plan);
    int length = seen->model->columns;
    while (length > 0 && marks[length - 1] == MARK_STEADY &&
           device_character(seen, length - 1, row) == ' ')
        length--;
    const int count = length < seen->model->columns ? find_count(plan, length) : length;
    buffer_add_text(out, pattern ? "matches \"^" : "\"");
    for (int column = 0; column < count; column++) {
        const int whole_digits = count_whole_digits(plan, column);
        if (marks[column] == MARK_STEADY)
            add_cell(out, device_character(seen, column, row), pattern);
        else if (whole_digits)
            buffer_add_text(out, "[0-9]+");
        else
            buffer_add_text(out, marks[column] == MARK_ANY_DIGIT ? "[0-9]" : ".");
        column += whole_digits ? whole_digits - 1 : 0;
    }
    /* What moves may end in a blank, which is then matched with the row's own. */
    const bool ends_free =
        length > 0 && length < seen->model->columns && marks[length - 1] == MARK_ANYTHING;
    buffer_printf(out, "%s%s\"",
                  count < length ? "[0-9]+"
                  : ends_free    ? " *"
                                 : "",
                  pattern ? "$" : "");
}

void record_unchecked(struct buffer *out, int row, const struct row_plan *plan)
{
    for (enum cell_mark mark = MARK_ANY_DIGIT; mark <= MARK_ANYTHING; mark++) {
        bool columns[MAX_COLUMNS];
        if (plan_count(plan, mark) == 0)
            continue;
        for (int column = 0; column < MAX_COLUMNS; column++)
            columns[column] = plan->marks[column] == mark;
        buffer_printf(out,
                      mark == MARK_ANYTHING
                          ? "# Not checked, because it moved: row %d, "
                          : "# Any digits will do, because the number changed: row %d, ",
                      row + 1);
        explain_columns(out, columns, MAX_COLUMNS);
        buffer_add_byte(out, '\n');
    }
}
