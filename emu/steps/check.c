#include "emu/steps/check.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "emu/report/explain.h"

enum { SHOWN_BYTES = 24 };

typedef enum verdict checker(const struct stage *stage, const struct step *step,
                             struct buffer *why);

static enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...)
    PRINTF_LIKE(3);

static enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...)
{
    if (condition || !why)
        return condition ? HOLDS : NOT_YET;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_printf(why, "%s\n", text);
    return NOT_YET;
}

static const char *on_or_off(bool on)
{
    return on ? "on" : "off";
}

/* Text */

static bool cell_matches(const struct device *device, int column, int row, struct wanted_cell cell)
{
    return cell.code == device_code(device, column, row) ||
           cell.unicode == device_character(device, column, row);
}

static struct wanted_cell padded_cell(const struct wanted_text *text, int column)
{
    return column < text->length ? text->cells[column] : (struct wanted_cell){' ', ' '};
}

static uint32_t shown_as(const struct device *device, struct wanted_cell cell)
{
    return cell.unicode >= ' ' ? cell.unicode : unicode_of_code(device->font, (uint8_t)cell.code);
}

static void explain_wrong_row(const struct device *device, const struct step *step,
                              const bool *differs, struct buffer *why)
{
    const int row = (int)step->row - 1;
    uint32_t expected[MAX_COLUMNS];
    int look_alike = -1;
    for (int column = device->model->columns - 1; column >= 0; column--) {
        expected[column] = shown_as(device, padded_cell(&step->text, column));
        if (differs[column] && expected[column] == device_character(device, column, row))
            look_alike = column;
    }
    explain_row(why, device, row, differs, expected);
    if (look_alike >= 0)
        buffer_printf(why, "column %d holds the code %02X, not %02X\n", look_alike + 1,
                      device_code(device, look_alike, row),
                      padded_cell(&step->text, look_alike).code);
}

static enum verdict check_row(const struct stage *stage, const struct step *step,
                              struct buffer *why)
{
    const struct device *device = &stage->rig.device;
    bool differs[MAX_COLUMNS] = {false};
    bool any = false;
    for (int column = 0; column < device->model->columns; column++) {
        differs[column] =
            !cell_matches(device, column, (int)step->row - 1, padded_cell(&step->text, column));
        any = any || differs[column];
    }
    if (any && why)
        explain_wrong_row(device, step, differs, why);
    return any ? NOT_YET : HOLDS;
}

/* Tried without the trailing blanks too, so that $ means what a person expects. */
static enum verdict check_match(const struct stage *stage, const struct step *step,
                                struct buffer *why)
{
    const struct row_text row = device_row(&stage->rig.device, (int)step->row - 1);
    struct row_text trimmed = row;
    for (size_t length = strlen(row.text); length > 0 && row.text[length - 1] == ' '; length--)
        trimmed.text[length - 1] = '\0';
    return holds_if(pattern_matches(step->pattern, row.text) ||
                        pattern_matches(step->pattern, trimmed.text),
                    why, "row %d does not match\n  expected /%s/\n    actual |%s|", (int)step->row,
                    pattern_text(step->pattern), row.text);
}

static bool text_is_at(const struct device *device, const struct wanted_text *text, int column,
                       int row)
{
    for (int i = 0; i < text->length; i++)
        if (!cell_matches(device, column + i, row, text->cells[i]))
            return false;
    return true;
}

static enum verdict check_text(const struct stage *stage, const struct step *step,
                               struct buffer *why)
{
    const struct device *device = &stage->rig.device;
    for (int row = 0; row < device->model->rows; row++)
        for (int column = 0; column + step->text.length <= device->model->columns; column++)
            if (text_is_at(device, &step->text, column, row))
                return holds_if(step->on, why, "the text is there, at column %d of row %d",
                                column + 1, row + 1);
    return holds_if(!step->on, why, "the text is on no row");
}

/* Replies */

static void add_bytes_from(struct buffer *why, const char *label, const struct buffer *bytes,
                           size_t start)
{
    const size_t left = bytes->length - start;
    buffer_printf(why, "%s %s", label, bytes->length == 0 ? "nothing" : start ? "... " : "");
    if (left)
        buffer_add_hex(why, bytes->bytes + start, left < SHOWN_BYTES ? left : SHOWN_BYTES);
    if (start || left > SHOWN_BYTES)
        buffer_printf(why, "%s (%zu bytes)", left > SHOWN_BYTES ? " ..." : "", bytes->length);
    buffer_add_byte(why, '\n');
}

static enum verdict check_reply(const struct stage *stage, const struct step *step,
                                struct buffer *why)
{
    const struct buffer *actual = &stage->rig.unchecked;
    if (stage->rig.unchecked_overflowed) {
        holds_if(false, why,
                 "the module has sent more than the limit of %d bytes since the last check",
                 UNCHECKED_REPLIES);
        return CANNOT_HOLD;
    }
    if (buffer_equals(actual, &step->bytes))
        return HOLDS;
    size_t same = 0;
    while (same < actual->length && same < step->bytes.length &&
           actual->bytes[same] == step->bytes.bytes[same])
        same++;
    if (why) {
        const size_t start = same > SHOWN_BYTES / 2 ? same - SHOWN_BYTES / 2 : 0;
        buffer_printf(why, "the reply differs from byte %zu on\n", same + 1);
        add_bytes_from(why, "  expected", &step->bytes, start);
        add_bytes_from(why, "    actual", actual, start);
    }
    return same == actual->length ? NOT_YET : CANNOT_HOLD;
}

/* Switches and numbers */

static enum verdict check_cursor(const struct stage *stage, const struct step *step,
                                 struct buffer *why)
{
    const struct screen *screen = &stage->rig.device.screen;
    return holds_if(screen->column + 1 == step->column && screen->row + 1 == step->row, why,
                    "the cursor is at column %d, row %d, not at column %d, row %d",
                    screen->column + 1, screen->row + 1, (int)step->column, (int)step->row);
}

static enum verdict check_gpo(const struct stage *stage, const struct step *step,
                              struct buffer *why)
{
    return holds_if(device_gpo(&stage->rig.device, (int)step->number - 1) == step->on, why,
                    "GPO %d is %s, not %s", (int)step->number, on_or_off(!step->on),
                    on_or_off(step->on));
}

static struct short_text reading_text(const struct reading *reading, int64_t value)
{
    struct short_text result;
    if (value == NOT_FITTED || reading->is_switch)
        snprintf(result.text, sizeof result.text, "%s",
                 value == NOT_FITTED ? "null" : on_or_off(value));
    else
        snprintf(result.text, sizeof result.text, "%" PRId64, value);
    return result;
}

static enum verdict check_reading(const struct stage *stage, const struct step *step,
                                  struct buffer *why)
{
    const int64_t value = device_read(&stage->rig.device, step->reading);
    return holds_if(value == step->number, why, "%s is %s, not %s", step->reading->name,
                    reading_text(step->reading, value).text,
                    reading_text(step->reading, step->number).text);
}

static enum verdict check_model(const struct stage *stage, const struct step *step,
                                struct buffer *why)
{
    const struct model *model = stage->rig.device.model;
    return holds_if(model == &models[step->number], why, "the model is %s, not %s", model->name,
                    models[step->number].name) == HOLDS
               ? HOLDS
               : CANNOT_HOLD;
}

static enum verdict check_host(const struct stage *stage, const struct step *step,
                               struct buffer *why)
{
    return holds_if(rig_has_host(&stage->rig) == step->on, why, "%s host has the port open",
                    step->on ? "no" : "a");
}

static enum verdict check_exit(const struct stage *stage, const struct step *step,
                               struct buffer *why)
{
    const struct child *host = &stage->host;
    if (host->running)
        return holds_if(false, why, "the host is still running");
    return holds_if(host->status == step->number, why, "the host's exit status is %d, not %d",
                    host->status, (int)step->number) == HOLDS
               ? HOLDS
               : CANNOT_HOLD;
}

/* Warnings */

static bool is_named(const struct step *step, const struct warning *warning)
{
    return step->number >> warning->code & 1;
}

static enum verdict check_warning(const struct stage *stage, const struct step *step,
                                  struct buffer *why)
{
    const enum warning_code code = (enum warning_code)__builtin_ctzll((uint64_t)step->number);
    return holds_if(warnings_include(&stage->rig.device.warnings, code), why,
                    "there is no %s warning", warning_names[code]);
}

static enum verdict check_no_warnings(const struct stage *stage, const struct step *step,
                                      struct buffer *why)
{
    const struct warnings *warnings = &stage->rig.device.warnings;
    enum verdict verdict = HOLDS;
    for (int i = 0; i < warnings->count; i++) {
        const struct warning *warning = &warnings->entries[i];
        if (is_named(step, warning))
            continue;
        verdict = warning->open && verdict != CANNOT_HOLD ? NOT_YET : CANNOT_HOLD;
        if (why) {
            buffer_add_text(why, "warning: ");
            explain_warning(why, warning);
        }
    }
    return verdict;
}

enum verdict check_expectation(const struct stage *stage, const struct step *step,
                               struct buffer *why)
{
    static checker *const checkers[VERB_COUNT] = {
        [EXPECT_ROW] = check_row,         [EXPECT_MATCH] = check_match,
        [EXPECT_TEXT] = check_text,       [EXPECT_REPLY] = check_reply,
        [EXPECT_CURSOR] = check_cursor,   [EXPECT_GPO] = check_gpo,
        [EXPECT_READING] = check_reading, [EXPECT_MODEL] = check_model,
        [EXPECT_HOST] = check_host,       [EXPECT_EXIT] = check_exit,
        [EXPECT_WARNING] = check_warning, [EXPECT_NO_WARNINGS] = check_no_warnings,
    };
    return checkers[step->verb](stage, step, why);
}
