/* Text on the screen. */
#include "emu/steps/stepper.h"

#include <string.h>

#include "emu/report/explain.h"

static bool parse_match(struct scanner *scanner, struct step *step)
{
    struct buffer text = {0};
    if (scan_pattern(scanner, &text)) {
        step->pattern = pattern_compile(buffer_text(&text), scanner->problem);
        if (!step->pattern)
            scan_blame(scanner);
    }
    buffer_free(&text);
    return step->pattern != NULL;
}

static bool parse_row(struct scanner *scanner, struct step *step)
{
    if (!scan_number(scanner, "a row", 1, scanner->scope->model->rows, &step->row))
        return false;
    if (scan_keyword(scanner, "matches"))
        return parse_match(scanner, step);
    return scan_text(scanner, &step->text);
}

static bool parse_text(struct scanner *scanner, struct step *step)
{
    scan_at_end(scanner);
    const char *start = scanner->token;
    if (!scan_text(scanner, &step->text))
        return false;
    scanner->token = start;
    return step->text.length > 0 ||
           scan_fail(scanner,
                     "empty text is on every screen; for a blank row, write: expect row 1 \"\"");
}

static bool parse_no_text(struct scanner *scanner, struct step *step)
{
    step->on = false;
    return parse_text(scanner, step);
}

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

/* Tried without the trailing blanks too, so that $ means what a person expects. */
static enum verdict check_match(const struct stepper *stepper, const struct step *step,
                                struct buffer *why)
{
    const struct row_text row = device_row(&stepper->module->device, (int)step->row - 1);
    struct row_text trimmed = row;
    for (size_t length = strlen(row.text); length > 0 && row.text[length - 1] == ' '; length--)
        trimmed.text[length - 1] = '\0';
    return holds_if(pattern_matches(step->pattern, row.text) ||
                        pattern_matches(step->pattern, trimmed.text),
                    why, "row %d does not match\n  expected /%s/\n    actual |%s|", (int)step->row,
                    pattern_text(step->pattern), row.text);
}

static enum verdict check_row(const struct stepper *stepper, const struct step *step,
                              struct buffer *why)
{
    const struct device *device = &stepper->module->device;
    if (step->pattern)
        return check_match(stepper, step, why);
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

static bool text_is_at(const struct device *device, const struct wanted_text *text, int column,
                       int row)
{
    for (int i = 0; i < text->length; i++)
        if (!cell_matches(device, column + i, row, text->cells[i]))
            return false;
    return true;
}

static enum verdict check_text(const struct stepper *stepper, const struct step *step,
                               struct buffer *why)
{
    const struct device *device = &stepper->module->device;
    for (int row = 0; row < device->model->rows; row++)
        for (int column = 0; column + step->text.length <= device->model->columns; column++)
            if (text_is_at(device, &step->text, column, row))
                return holds_if(step->on, why, "the text is there, at column %d of row %d",
                                column + 1, row + 1);
    return holds_if(!step->on, why, "the text is on no row");
}

const struct step_kind screen_steps[] = {
    {"expect row", "N [matches] \"text\"",
     "The whole row is the text, padded with blanks; or it matches, with or without its trailing "
     "blanks (POSIX extended)",
     STEP_MAY_WAIT, .parse = parse_row, .run = expect, .check = check_row},
    {"expect text", "\"part\"", "Some row has it", STEP_MAY_WAIT, .parse = parse_text,
     .run = expect, .check = check_text},
    {"expect no text", "\"part\"", "No row has it", STEP_MAY_WAIT, .parse = parse_no_text,
     .run = expect, .check = check_text},
    {0},
};
