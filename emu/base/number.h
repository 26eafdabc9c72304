/* Numbers and durations as people write them. All times in the program are in nanoseconds. */
#pragma once

#include <stdint.h>

#include "emu/base/problem.h"

#define MICROSECOND INT64_C(1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define NEVER INT64_MAX
#define END_OF_TIME (NEVER / 2) /* where a clock stops, so that adding to it cannot overflow */

struct short_text {
    char text[32];
};

static inline int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* The value of a hex digit, or -1. */
int hex_digit(int character);

/* The value of the two hex digits that `text` starts with, or -1. */
int hex_pair(const char *text);

/* Reads 254, 0xFE or FEh. A value too large for the type becomes INT64_MAX. */
bool parse_number(const char *text, int64_t *value);

bool is_time_unit(const char *word);

/* Reads 250ms, 1.5s and the like, up to a year. */
bool parse_duration(const char *text, int64_t *duration, struct problem *problem);

/* For reading, and so rounded: "1.250 s" for a time in a run, and "301 ms" or "2.5 s" for a span.
 */
struct short_text format_time(int64_t time);
struct short_text format_span(int64_t span);

/* The duration in the largest unit that states it exactly, to the microsecond. */
struct short_text format_duration(int64_t duration);

/* Writes the byte's two hex digits at `end`, and returns the new end. */
static inline char *write_hex(char *end, uint8_t byte)
{
    static const char digits[] = "0123456789ABCDEF";
    end[0] = digits[byte >> 4];
    end[1] = digits[byte & 15];
    return end + 2;
}
