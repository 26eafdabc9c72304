/* The large and medium digits, read back from the cells that the drawing commands put them in. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

#include "emu/device/drawing.h"

struct digit {
    int column, row;
    char value;
};

struct digits {
    struct digit each[MAX_COLUMNS * MAX_ROWS / 2];
    int count;
};

static bool has_set(const struct device *seen, enum set_name name)
{
    return memcmp(&seen->screen.custom, &glyph_sets[name], sizeof glyph_sets[name]) == 0;
}

static bool large_digit_is_at(const struct device *seen, int column, int digit)
{
    for (int y = 0; y < LARGE_DIGIT_ROWS; y++)
        for (int x = 0; x < LARGE_DIGIT_COLUMNS; x++)
            if (seen->screen.cells[y][column + x] != digit_cell(large_digit_part(digit, x, y)))
                return false;
    return true;
}

static bool medium_digit_is_at(const struct device *seen, int column, int row, int digit)
{
    return seen->screen.cells[row][column] == digit_cell(medium_digit_part(digit, 0)) &&
           seen->screen.cells[row + 1][column] == digit_cell(medium_digit_part(digit, 1));
}

static void find_large_digits(const struct device *seen, struct digits *digits)
{
    for (int column = 0; column + LARGE_DIGIT_COLUMNS <= seen->model->columns; column++)
        for (int digit = 0; digit <= 9; digit++)
            if (large_digit_is_at(seen, column, digit))
                digits->each[digits->count++] = (struct digit){column, 0, (char)('0' + digit)};
}

static void find_medium_digits(const struct device *seen, struct digits *digits)
{
    for (int column = 0; column < seen->model->columns; column++) {
        for (int row = 0; row + 1 < seen->model->rows; row++) {
            int digit = 0;
            while (digit <= 9 && !medium_digit_is_at(seen, column, row, digit))
                digit++;
            if (digit <= 9)
                digits->each[digits->count++] = (struct digit){column, row++, (char)('0' + digit)};
        }
    }
}

/* Without their own glyphs loaded, the same cells show other shapes and are no digits. Medium
 * digits that stand in two lines are read a line at a time. */
static void read_digits(const struct device *seen, struct buffer *text)
{
    struct digits digits = {.count = 0};
    bool has_two_lines = false;
    if (has_set(seen, SET_LARGE_DIGITS))
        find_large_digits(seen, &digits);
    else if (has_set(seen, SET_MEDIUM_DIGITS))
        find_medium_digits(seen, &digits);
    for (int i = 1; i < digits.count; i++)
        has_two_lines = has_two_lines || digits.each[i].column == digits.each[i - 1].column;
    for (int line = 0; line < 2; line++)
        for (int i = 0; i < digits.count; i++)
            if ((has_two_lines && digits.each[i].row >= 2) == line)
                buffer_add_byte(text, (uint8_t)digits.each[i].value);
}

static bool parse_digits(struct scanner *scanner, struct step *step)
{
    scan_at_end(scanner);
    const char *start = scanner->token;
    if (!scan_utf8(scanner, &step->bytes))
        return false;
    scanner->token = start;
    return strspn(buffer_text(&step->bytes), "0123456789") == step->bytes.length ||
           scan_fail(scanner, "expected the digits alone, such as \"0941\" for 09:41");
}

static enum verdict check_digits(const struct step *step, const struct view *seen,
                                 struct buffer *why)
{
    struct buffer shown = {0};
    read_digits(seen->device, &shown);
    const bool has_a_set =
        has_set(seen->device, SET_LARGE_DIGITS) || has_set(seen->device, SET_MEDIUM_DIGITS);
    const enum verdict verdict =
        holds_if(buffer_equals(&shown, &step->bytes), why, "the digits are \"%s\", not \"%s\"%s",
                 buffer_text(&shown), buffer_text(&step->bytes),
                 has_a_set ? "" : "; the glyphs of neither kind of digit are loaded");
    buffer_free(&shown);
    return verdict;
}

const struct step_kind digit_steps[] = {
    {"expect digits", "\"0941\"",
     "The large or medium digits on the screen are these, from the left",
     STEP_MAY_WAIT | STEP_READS_SCREENS, .parse = parse_digits, .run = expect,
     .check = check_digits},
    {0},
};
