#include "emu/core/report/explain.h"

#include <inttypes.h>

#include "emu/base/message.h"
#include "emu/device/state.h"

void explain_screen(struct buffer *out, const struct device *device, const char *indent)
{
    for (int row = 0; row < device->model->rows; row++)
        buffer_printf(out, "%s|%s|\n", indent, device_row(device, row).text);
}

void explain_columns(struct buffer *out, const bool *differs, int columns)
{
    int count = 0;
    for (int column = 0; column < columns; column++)
        count += differs[column];
    const char *lead = count == 1 ? "column " : "columns ";
    for (int column = 0; column < columns; column++) {
        const bool continues = column > 0 && differs[column - 1];
        const bool goes_on = column + 1 < columns && differs[column + 1];
        if (differs[column] && !(continues && goes_on)) {
            buffer_printf(out, "%s%d", continues ? "-" : lead, column + 1);
            lead = ", ";
        }
    }
}

void explain_row(struct buffer *out, const struct device *device, int row, const bool *differs,
                 const uint32_t *expected)
{
    int columns = device->model->columns;
    buffer_printf(out, "row %d differs in ", row + 1);
    explain_columns(out, differs, columns);
    buffer_printf(out, "\n  row %d expected |", row + 1);
    for (int column = 0; column < columns; column++) {
        const uint32_t shown =
            differs[column] ? expected[column] : device_character(device, column, row);
        buffer_add_text(out, utf8_encode(shown).text);
    }
    buffer_printf(out, "|\n          actual |%s|\n", device_row(device, row).text);
    while (columns > 0 && !differs[columns - 1])
        columns--;
    buffer_add_text(out, "                  ");
    for (int column = 0; column < columns; column++)
        buffer_add_byte(out, differs[column] ? '^' : ' ');
    buffer_add_byte(out, '\n');
}

void explain_warning(struct buffer *out, const struct warning *warning)
{
    buffer_printf(out, "%s: %s at offset %" PRId64,
                  warning->code < WARNING_CODES ? "warning" : "hint", warning_names[warning->code],
                  warning->offset);
    if (warning->count > 1)
        buffer_printf(out, " (%" PRId64 " times)", warning->count);
    buffer_printf(out, ": %s\n", warning->message);
}

static bool announce_list(struct warnings *warnings, bool all)
{
    bool waiting = false;
    for (int i = 0; i < warnings->count; i++) {
        struct warning *warning = &warnings->entries[i];
        waiting = waiting || (!warning->announced && warning->open && !all);
        if (warning->announced || (warning->open && !all))
            continue;
        struct buffer line = {0};
        explain_warning(&line, warning);
        say("%.*s", (int)line.length - 1, buffer_text(&line));
        buffer_free(&line);
        warning->announced = true;
    }
    return waiting;
}

bool announce_warnings(struct device *device, bool all)
{
    const bool waiting = announce_list(&device->warnings, all);
    return announce_list(&device->hints, all) || waiting;
}
