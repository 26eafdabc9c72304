/* Text on the screen. */
#include "emu/tester/steps/stepper.h"

#include <limits.h>
#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/tester/steps/likeness.h"

static bool parse_row(struct scanner *scanner, struct step *step)
{
    if (!scan_number(scanner, "a row", 1, scanner->scope->model->rows, &step->row))
        return false;
    if (scan_keyword(scanner, "matches"))
        return parse_pattern(scanner, step);
    return scan_text(scanner, &step->text);
}

/* Each row becomes the `expect row` that it stands for. */
static bool parse_rows(struct scanner *scanner, struct step *step)
{
    const int rows = scanner->scope->model->rows;
    step->inner = must_calloc((size_t)rows, sizeof *step->inner);
    do {
        if (step->inner_count == rows)
            return scan_fail(scanner, "the %s has only %d rows", scanner->scope->model->name, rows);
        struct step *row = &step->inner[step->inner_count];
        row->row = ++step->inner_count;
        if (scan_keyword(scanner, "matches") ? !parse_pattern(scanner, row)
                                             : !scan_single_text(scanner, &row->text))
            return false;
    } while (!scan_at_end(scanner) && !scan_sees_end_of_part(scanner));
    return true;
}

bool parse_text(struct scanner *scanner, struct step *step)
{
    if (scan_keyword(scanner, "matches"))
        return parse_pattern(scanner, step);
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

static enum verdict check_match(const struct step *step, const struct device *seen,
                                struct buffer *why)
{
    return holds_if(row_matches(step->pattern, seen, (int)step->row - 1), why,
                    "row %d does not match\n  expected /%s/\n    actual |%s|", (int)step->row,
                    pattern_text(step->pattern), device_row(seen, (int)step->row - 1).text);
}

static enum verdict check_cells(const struct step *step, const struct device *seen,
                                struct buffer *why)
{
    bool differs[MAX_COLUMNS] = {false};
    bool any = false;
    for (int column = 0; column < seen->model->columns; column++) {
        differs[column] =
            !cell_matches(seen, column, (int)step->row - 1, padded_cell(&step->text, column));
        any = any || differs[column];
    }
    if (any && why)
        explain_wrong_row(seen, step, differs, why);
    return any ? NOT_YET : HOLDS;
}

static enum verdict check_row(const struct step *step, const struct view *seen, struct buffer *why)
{
    const enum verdict verdict =
        (step->pattern ? check_match : check_cells)(step, seen->device, why);
    return verdict == HOLDS && row_length(seen->device, (int)step->row - 1) == 0 ? HOLDS_IF_LASTING
                                                                                 : verdict;
}

/* A pattern is mostly plain text, so it is measured as if it were. */
static int row_distance(const struct step *step, const struct device *seen)
{
    struct wanted_text text = step->text;
    for (const char *at = step->pattern ? pattern_text(step->pattern) : "";
         *at && text.length < MAX_COLUMNS; at++)
        text.cells[text.length++] = (struct wanted_cell){*at, 0};
    return text_distance(&text, seen, (int)step->row - 1, !step->pattern);
}

/* It is an absence only if every row is blank. */
static enum verdict check_rows(const struct step *step, const struct view *seen, struct buffer *why)
{
    enum verdict verdict = HOLDS_IF_LASTING;
    for (int row = 0; row < step->inner_count; row++) {
        const enum verdict own = check_row(&step->inner[row], seen, why);
        verdict = own > verdict ? own : verdict;
    }
    return verdict;
}

static int rows_distance(const struct step *step, const struct device *seen)
{
    int distance = 0;
    for (int row = 0; row < step->inner_count; row++)
        distance += row_distance(&step->inner[row], seen);
    return distance;
}

enum verdict check_text(const struct step *step, const struct view *seen, struct buffer *why)
{
    int column = 0;
    int row = 0;
    for (; step->pattern && row < seen->device->model->rows; row++)
        if (row_matches(step->pattern, seen->device, row))
            return step->on && row_length(seen->device, row) == 0
                       ? HOLDS_IF_LASTING
                       : holds_if(step->on, why, "row %d matches", row + 1);
    if (!step->pattern && find_text(&step->text, seen->device, &column, &row))
        return holds_if(step->on, why, "the text is there, at column %d of row %d", column + 1,
                        row + 1);
    return step->on
               ? holds_if(false, why, step->pattern ? "no row matches" : "the text is on no row")
               : HOLDS_IF_LASTING;
}

static int part_distance(const struct step *step, const struct device *seen)
{
    int64_t least = INT_MAX;
    for (int row = 0; row < seen->model->rows; row++)
        least = earlier(least, text_distance(&step->text, seen, row, false));
    return (int)least;
}

const struct step_kind screen_steps[] = {
    {"expect row", "N [matches] \"text\"",
     "The whole row is the text, padded with blanks; or it matches, with or without its trailing "
     "blanks (POSIX extended)",
     STEP_MAY_WAIT | STEP_READS_SCREENS, .parse = parse_row, .run = expect, .check = check_row,
     .distance = row_distance},
    {"expect rows", "[matches] \"first\" [matches] \"second\"...",
     "One screen has these rows, from the top", STEP_MAY_WAIT | STEP_READS_SCREENS,
     .parse = parse_rows, .run = expect, .check = check_rows, .distance = rows_distance},
    {"expect text", "[matches] \"part\"", "Some row has it, or matches",
     STEP_MAY_WAIT | STEP_READS_SCREENS, .parse = parse_text, .run = expect, .check = check_text,
     .distance = part_distance},
    {"expect no text", "[matches] \"part\"", "No row has it, or matches",
     STEP_MAY_WAIT | STEP_READS_SCREENS, .parse = parse_no_text, .run = expect,
     .check = check_text},
    {0},
};
