#include "emu/record/row.h"

#include <string.h>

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

void record_row(struct buffer *out, const struct device *device, int row,
                const struct restless *restless)
{
    enum cell_mark marks[MAX_COLUMNS] = {MARK_STEADY};
    const bool pattern = restless && restless_mark(restless, device, row, marks);
    int length = device->model->columns;
    while (length > 0 && marks[length - 1] == MARK_STEADY &&
           device_character(device, length - 1, row) == ' ')
        length--;
    buffer_printf(out, "expect row %d %s", row + 1, pattern ? "matches \"^" : "\"");
    for (int column = 0; column < length; column++) {
        if (marks[column] == MARK_STEADY)
            add_cell(out, device_character(device, column, row), pattern);
        else
            buffer_add_text(out, marks[column] == MARK_ANY_DIGIT ? "[0-9]" : ".");
    }
    buffer_add_text(out, pattern ? "$\"" : "\"");
}
