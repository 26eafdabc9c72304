/* What the module's diagnosis has found. */
#include "emu/tester/steps/stepper.h"

#include "emu/core/report/explain.h"

static bool parse_warning(struct scanner *scanner, struct step *step)
{
    const struct word name = scan_word(scanner, ",#");
    scanner->at += *scanner->at == ',';
    const bool is_hint = step_has(step, STEP_IS_ABOUT_HINTS);
    const int first = is_hint ? WARNING_CODES : 0;
    const struct names codes = {warning_names + first, sizeof warning_names[0],
                                is_hint ? ALL_CODES - first : WARNING_CODES};
    const int code =
        names_choose(codes, name.text, is_hint ? "hint code" : "warning code", scanner->problem);
    if (code < 0 && names_find(NAMES_OF(warning_names), name.text) >= 0)
        problem_set(scanner->problem, "%s is a %s", name.text,
                    is_hint ? "warning, not a hint" : "hint, not a warning");
    step->number |= code < 0 ? 0 : INT64_C(1) << (first + code);
    return code >= 0 || scan_blame(scanner);
}

static bool parse_exceptions(struct scanner *scanner, struct step *step)
{
    if (!scan_keyword(scanner, "except"))
        return true;
    do {
        if (!parse_warning(scanner, step))
            return false;
    } while (!scan_at_end(scanner) && !scan_sees_time(scanner));
    return true;
}

static const struct warnings *list_for(const struct step *step, const struct device *device)
{
    return step_has(step, STEP_IS_ABOUT_HINTS) ? &device->hints : &device->warnings;
}

static bool is_named(const struct step *step, const struct warning *warning)
{
    return step->number >> warning->code & 1;
}

static enum verdict check_warning(struct stepper *stepper, const struct step *step,
                                  const struct device *seen, struct buffer *why)
{
    const enum warning_code code = (enum warning_code)__builtin_ctzll((uint64_t)step->number);
    for (int i = 0; i < list_for(step, seen)->count; i++) {
        const struct warning *warning = &list_for(step, seen)->entries[i];
        if (warning->code == code) {
            stepper->progress.expectation.held_at =
                film_moment_of(&stepper->module->film, warning->offset).time;
            return HOLDS;
        }
    }
    return holds_if(false, why, "there is no %s %s", warning_names[code],
                    code < WARNING_CODES ? "warning" : "hint");
}

static enum verdict check_no_warnings(struct stepper *stepper, const struct step *step,
                                      const struct device *seen, struct buffer *why)
{
    (void)stepper;
    const struct warnings *warnings = list_for(step, seen);
    enum verdict verdict = HOLDS;
    for (int i = 0; i < warnings->count; i++) {
        const struct warning *warning = &warnings->entries[i];
        if (is_named(step, warning))
            continue;
        verdict = warning->open && verdict != CANNOT_HOLD ? NOT_YET : CANNOT_HOLD;
        if (why)
            explain_warning(why, warning);
    }
    return verdict;
}

static enum outcome expect_no_warnings(struct stepper *stepper, const struct step *step)
{
    const bool more_to_come = !module_is_live(stepper->module) && module_is_busy(stepper->module);
    return more_to_come ? STEP_WAITING : expect(stepper, step);
}

const struct step_kind warning_steps[] = {
    {"expect warning", "CODE", "There has been that warning", STEP_MAY_WAIT, .parse = parse_warning,
     .run = expect, .check = check_warning},
    {"expect no warnings", "[except CODE...]", "There has been none, or none but those",
     STEP_MAY_WAIT | STEP_READS_STATE | STEP_READS_WARNINGS, .parse = parse_exceptions,
     .run = expect_no_warnings, .check = check_no_warnings},
    {"expect hint", "CODE", "There has been that hint", STEP_MAY_WAIT | STEP_IS_ABOUT_HINTS,
     .parse = parse_warning, .run = expect, .check = check_warning},
    {"expect no hints", "[except CODE...]", "There has been none, or none but those",
     STEP_MAY_WAIT | STEP_READS_STATE | STEP_READS_WARNINGS | STEP_IS_ABOUT_HINTS,
     .parse = parse_exceptions, .run = expect_no_warnings, .check = check_no_warnings},
    {0},
};
