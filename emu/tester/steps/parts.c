/* An expectation as a list of parts, so that one with `and` needs no rules of its own. */
#include "emu/tester/steps/stepper.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

static enum outcome expect_all(struct stepper *stepper, const struct step *step)
{
    const struct step *golden = step_part_with(step, STEP_HAS_GOLDEN);
    return golden ? golden->kind->run(stepper, step) : expect(stepper, step);
}

const struct step_kind conjunction_step = {"expect", "", "", .run = expect_all};

bool step_is_expectation(const struct step *step)
{
    return step->kind && (step->kind->check || step->kind == &conjunction_step);
}

int step_part_count(const struct step *step)
{
    return step->kind == &conjunction_step ? step->inner_count : 1;
}

struct step *step_part(const struct step *step, int index)
{
    assert(index >= 0 && index < step_part_count(step));
    return step->kind == &conjunction_step ? &step->inner[index] : (struct step *)step;
}

struct step *step_part_with(const struct step *step, unsigned flags)
{
    for (int i = 0; i < step_part_count(step); i++)
        if (step_has(step_part(step, i), flags))
            return step_part(step, i);
    return NULL;
}

bool step_holds_of(const struct step *step, unsigned flags, const struct view *seen)
{
    for (int i = 0; i < step_part_count(step); i++) {
        const struct step *part = step_part(step, i);
        if (step_has(part, flags) && part->kind->check(part, seen, NULL) > HOLDS)
            return false;
    }
    return true;
}

enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...)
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
