/* What the module's diagnosis has found. A step's number is the set of codes that it is about. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

#include "emu/core/report/explain.h"

static bool is_about_hints(const struct step *step)
{
    return strstr(step->kind->words, "hint");
}

static bool parse_code(struct scanner *scanner, struct step *step, int64_t *codes)
{
    const struct word name = scan_word(scanner, ",#");
    scanner->at += *scanner->at == ',';
    const bool is_hint = is_about_hints(step);
    const int first = is_hint ? WARNING_CODES : 0;
    const struct names names = {warning_names + first, sizeof warning_names[0],
                                is_hint ? ALL_CODES - first : WARNING_CODES};
    const int code =
        names_choose(names, name.text, is_hint ? "hint code" : "warning code", scanner->problem);
    if (code < 0 && names_find(NAMES_OF(warning_names), name.text) >= 0)
        problem_set(scanner->problem, "%s is a %s", name.text,
                    is_hint ? "warning, not a hint" : "hint, not a warning");
    *codes |= code < 0 ? 0 : INT64_C(1) << (first + code);
    return code >= 0 || scan_blame(scanner);
}

static bool parse_warning(struct scanner *scanner, struct step *step)
{
    return parse_code(scanner, step, &step->number);
}

static bool parse_exceptions(struct scanner *scanner, struct step *step)
{
    const int64_t warnings = (INT64_C(1) << WARNING_CODES) - 1;
    int64_t exceptions = 0;
    for (bool has_more = scan_keyword(scanner, "except"); has_more;
         has_more = !scan_at_end(scanner) && !scan_sees_end_of_part(scanner))
        if (!parse_code(scanner, step, &exceptions))
            return false;
    step->number = (is_about_hints(step) ? ~warnings : warnings) & ~exceptions;
    return true;
}

static enum verdict check_warning(const struct step *step, const struct view *seen,
                                  struct buffer *why)
{
    const enum warning_code code = (enum warning_code)__builtin_ctzll((uint64_t)step->number);
    return holds_if(seen->state->diagnosed >> code & 1, why, "there is no %s %s",
                    warning_names[code], code < WARNING_CODES ? "warning" : "hint");
}

static enum verdict check_no_warnings(const struct step *step, const struct view *seen,
                                      struct buffer *why)
{
    const struct device *device = seen->film->device;
    const struct warnings *list = is_about_hints(step) ? &device->hints : &device->warnings;
    for (int i = 0; why && i < list->count; i++)
        if (step->number >> list->entries[i].code & 1)
            explain_warning(why, &list->entries[i]);
    if (seen->state->certain & (uint64_t)step->number)
        return CANNOT_HOLD;
    return seen->state->diagnosed & (uint64_t)step->number ? NOT_YET : HOLDS;
}

bool step_may_be_taken_back(const struct step *step)
{
    return step->kind->check == check_no_warnings;
}

/* Without a host, the bytes that are still on the line are all that will come. */
static enum outcome await_last_byte(struct stepper *stepper, struct step *step)
{
    (void)step;
    return !module_is_live(stepper->module) && module_is_busy(stepper->module) ? STEP_WAITING
                                                                               : STEP_DONE;
}

const struct step_kind warning_steps[] = {
    {"expect warning", "CODE", "There has been that warning", STEP_MAY_WAIT | STEP_READS_EVENTS,
     .parse = parse_warning, .run = expect, .check = check_warning},
    {"expect no warnings", "[except CODE...]", "There has been none, or none but those",
     STEP_MAY_WAIT | STEP_READS_STATE, .parse = parse_exceptions, .prepare = await_last_byte,
     .run = expect, .check = check_no_warnings},
    {"expect hint", "CODE", "There has been that hint", STEP_MAY_WAIT | STEP_READS_EVENTS,
     .parse = parse_warning, .run = expect, .check = check_warning},
    {"expect no hints", "[except CODE...]", "There has been none, or none but those",
     STEP_MAY_WAIT | STEP_READS_STATE, .parse = parse_exceptions, .prepare = await_last_byte,
     .run = expect, .check = check_no_warnings},
    {0},
};
