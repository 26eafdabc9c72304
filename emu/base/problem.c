#include "emu/base/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void problem_set(struct problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
}

void problem_add(struct problem *problem, const char *format, ...)
{
    const size_t length = strlen(problem->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text + length, sizeof problem->text - length, format, arguments);
    va_end(arguments);
}

void problem_within(struct problem *problem, const char *context)
{
    const struct problem cause = *problem;
    problem_set(problem, "%s: %s", context, cause.text);
}
