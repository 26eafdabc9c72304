/* Why something failed, in words for the user. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

struct problem {
    char text[1024];
    int line, column; /* counted from 1; 0 where the cause is not a place in a text */
};

void problem_set(struct problem *problem, const char *format, ...) PRINTF_LIKE(2);

/* Adds to the end of the text. */
void problem_add(struct problem *problem, const char *format, ...) PRINTF_LIKE(2);

/* Puts "context: " before the text. */
void problem_within(struct problem *problem, const char *context);

/* `return FAIL(problem, "...")` states the cause and gives false. */
#define FAIL(...) (problem_set(__VA_ARGS__), false)
