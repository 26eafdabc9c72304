/* Text on the screen. */
#include "emu/steps/stepper.h"

#include <limits.h>
#include <string.h>

#include "emu/report/explain.h"
#include "emu/steps/likeness.h"

static bool parse_row(struct scanner *scanner, struct step *step)
{
    if (!scan_number(scanner, "a row", 1, scanner->scope->model->rows, &step->row))
        return false;
    if (scan_keyword(scanner, "matches"))
        return parse_pattern(scanner, step);
    return scan_text(scanner, &step->text);
}

static bool parse_text(struct scanner *scanner, struct step *step)
{
    if (!step_has(step, STEP_BANS_TEXT) && scan_keyword(scanner, "matches"))
        return parse_pattern(scanner, step);
    if (scan_sees(scanner, "matches"))
        return scan_fail(scanner, "expect never text takes plain text, not a pattern");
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

/* Tried without the trailing blanks too, so that $ means what a person expects. */
static bool row_matches(const struct pattern *pattern, const struct device *seen, int row)
{
    struct row_text text = device_row(seen, row);
    if (pattern_matches(pattern, text.text))
        return true;
    for (size_t length = strlen(text.text); length > 0 && text.text[length - 1] == ' '; length--)
        text.text[length - 1] = '\0';
    return pattern_matches(pattern, text.text);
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

static enum verdict check_row(struct stepper *stepper, const struct step *step,
                              const struct device *seen, struct buffer *why)
{
    (void)stepper;
    const enum verdict verdict = (step->pattern ? check_match : check_cells)(step, seen, why);
    return verdict == HOLDS && row_length(seen, (int)step->row - 1) == 0 ? HOLDS_IF_LASTING
                                                                         : verdict;
}

/* A pattern is mostly plain text, so it is measured as if it were. */
static int row_distance(struct stepper *stepper, const struct step *step, const struct device *seen)
{
    (void)stepper;
    struct wanted_text text = step->text;
    for (const char *at = step->pattern ? pattern_text(step->pattern) : "";
         *at && text.length < MAX_COLUMNS; at++)
        text.cells[text.length++] = (struct wanted_cell){*at, 0};
    return text_distance(&text, seen, (int)step->row - 1, !step->pattern);
}

static enum verdict check_text(struct stepper *stepper, const struct step *step,
                               const struct device *seen, struct buffer *why)
{
    (void)stepper;
    int column = 0;
    int row = 0;
    for (; step->pattern && row < seen->model->rows; row++)
        if (row_matches(step->pattern, seen, row))
            return step->on && row_length(seen, row) == 0
                       ? HOLDS_IF_LASTING
                       : holds_if(step->on, why, "row %d matches", row + 1);
    if (!step->pattern && find_text(&step->text, seen, &column, &row))
        return holds_if(step->on, why, "the text is there, at column %d of row %d", column + 1,
                        row + 1);
    return step->on
               ? holds_if(false, why, step->pattern ? "no row matches" : "the text is on no row")
               : HOLDS_IF_LASTING;
}

static int part_distance(struct stepper *stepper, const struct step *step,
                         const struct device *seen)
{
    (void)stepper;
    int64_t least = INT_MAX;
    for (int row = 0; row < seen->model->rows; row++)
        least = earlier(least, text_distance(&step->text, seen, row, false));
    return (int)least;
}

/* Text that must never be seen */

static bool shot_has(struct film *film, const struct shot *shot, const struct wanted_text *text)
{
    int unused = 0;
    return find_text(text, film_show(film, &shot->picture), &unused, &unused);
}

static void search_before_cut(void *context, const struct shot *shot)
{
    struct stepper *stepper = context;
    for (struct ban *ban = stepper->bans; ban < stepper->bans + stepper->ban_count; ban++) {
        if (!ban->was_seen && shot_has(&stepper->module->film, shot, &ban->text)) {
            ban->was_seen = true;
            ban->shot = *shot;
        }
    }
}

static struct ban *find_ban(const struct stepper *stepper, const struct wanted_text *text)
{
    for (struct ban *ban = stepper->bans; ban < stepper->bans + stepper->ban_count; ban++)
        if (memcmp(&ban->text, text, sizeof *text) == 0)
            return ban;
    return NULL;
}

void stepper_ban(struct stepper *stepper, const struct wanted_text *text)
{
    if (find_ban(stepper, text))
        return;
    stepper->bans =
        must_realloc(stepper->bans, (size_t)(stepper->ban_count + 1) * sizeof(struct ban));
    stepper->bans[stepper->ban_count++] = (struct ban){.text = *text};
    stepper->module->film.reel.forget = search_before_cut;
    stepper->module->film.reel.context = stepper;
}

static enum outcome report_seen(struct stepper *stepper, const struct shot *shot, int64_t number)
{
    struct film *film = &stepper->module->film;
    stepper->progress.has_evidence = true;
    stepper->progress.evidence = *shot;
    stepper->progress.evidence_number = number;
    check_text(stepper, &stepper->step, film_show(film, &shot->picture), &stepper->report);
    buffer_add_text(&stepper->report, "the first screen that had it, ");
    explain_shot(&stepper->report, film, shot);
    return STEP_FAILED;
}

/* It ends once the film is whole up to the step's start, or to the end of its `for`. */
static enum outcome expect_never(struct stepper *stepper, const struct step *step)
{
    struct module *module = stepper->module;
    struct progress *progress = &stepper->progress;
    const struct reel *reel = &module->film.reel;
    const struct ban *ban = find_ban(stepper, &step->text);
    const bool missed_some = !ban && progress->searched < reel->first;
    if (ban && ban->was_seen)
        return report_seen(stepper, &ban->shot, reel->first);
    for (int64_t shot = later(progress->searched, reel->first); shot < reel->end; shot++)
        if (shot_has(&module->film, reel_at(reel, shot), &step->text))
            return report_seen(stepper, reel_at(reel, shot), shot);
    progress->searched = reel->end;
    if (missed_some)
        return done_if(stepper,
                       FAIL(&stepper->problem,
                            "the text is on none of the last %d screens, but the film before them "
                            "was cut; only a scenario file can look further back",
                            reel->capacity));
    int64_t end = progress->started.time + later(step->lasting, 0);
    if (module_is_live(module))
        end = later(end, host_begins_at(stepper->host, TIME_FOR_HOST));
    if (wait_in_film(stepper, end) == STEP_WAITING ||
        (!module_is_live(module) && module_is_busy(module)))
        return STEP_WAITING;
    if (step->lasting > 0)
        stepper->place.time = end - 1;
    return reel_last(reel)->until >= end && !reel_last(reel)->is_mended
               ? STEP_DONE
               : wait_in_film(stepper, end + LONGEST_PAINTING);
}

const struct step_kind screen_steps[] = {
    {"expect row", "N [matches] \"text\"",
     "The whole row is the text, padded with blanks; or it matches, with or without its trailing "
     "blanks (POSIX extended)",
     STEP_MAY_WAIT | STEP_READS_FILM, .parse = parse_row, .run = expect, .check = check_row,
     .distance = row_distance},
    {"expect text", "[matches] \"part\"", "Some row has it, or matches",
     STEP_MAY_WAIT | STEP_READS_FILM, .parse = parse_text, .run = expect, .check = check_text,
     .distance = part_distance},
    {"expect no text", "[matches] \"part\"", "No row has it, or matches",
     STEP_MAY_WAIT | STEP_READS_FILM, .parse = parse_no_text, .run = expect, .check = check_text},
    {"expect never text", "\"part\"", "No screen since the start has had it, however briefly",
     STEP_MAY_WAIT | STEP_BANS_TEXT, .parse = parse_no_text, .run = expect_never,
     .check = check_text},
    {0},
};
