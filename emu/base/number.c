#include "emu/base/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/suggest.h"

#define LONGEST_DURATION (366 * DAY)

static const struct {
    const char *name;
    int64_t length;
} units[] = {{"d", DAY},    {"h", HOUR},         {"min", MINUTE},
             {"s", SECOND}, {"ms", MILLISECOND}, {"us", MICROSECOND}};

int hex_digit(int character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    character |= 0x20;
    return character >= 'a' && character <= 'f' ? character - 'a' + 10 : -1;
}

int hex_pair(const char *text)
{
    const int high = hex_digit(text[0]);
    const int low = high < 0 ? -1 : hex_digit(text[1]);
    return low < 0 ? -1 : high * 16 + low;
}

static bool parse_digits(const char *text, size_t length, int base, int64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < length; i++) {
        const int digit = hex_digit(text[i]);
        if (digit < 0 || digit >= base)
            return false;
        *value = *value > (INT64_MAX - digit) / base ? INT64_MAX : *value * base + digit;
    }
    return length > 0;
}

bool parse_number(const char *text, int64_t *value)
{
    const size_t length = strlen(text);
    if (length > 2 && text[0] == '0' && tolower((unsigned char)text[1]) == 'x')
        return parse_digits(text + 2, length - 2, 16, value);
    if (length > 1 && tolower((unsigned char)text[length - 1]) == 'h')
        return parse_digits(text, length - 1, 16, value);
    return parse_digits(text, length, 10, value);
}

bool is_time_unit(const char *word)
{
    return names_find(NAMES_OF(units), word) >= 0;
}

/* Reads a number and its unit, and moves past them. Gives -1 if they are not there. */
static int64_t read_amount(const char **text, int64_t *unit_length)
{
    static const char digits[] = "0123456789";
    const size_t whole_length = strspn(*text, digits);
    const char *fraction = *text + whole_length + ((*text)[whole_length] == '.');
    const char *unit_start = fraction + strspn(fraction, digits);
    char unit_name[8];
    snprintf(unit_name, sizeof unit_name, "%.*s", (int)strcspn(unit_start, digits), unit_start);
    const int unit = names_find(NAMES_OF(units), unit_name);
    int64_t whole = 0;
    if (!parse_digits(*text, whole_length, 10, &whole) || unit < 0)
        return -1;
    *text = unit_start + strlen(unit_name);
    int64_t digit_value = *unit_length = units[unit].length;
    int64_t amount = earlier(whole, LONGEST_DURATION / digit_value + 1) * digit_value;
    for (; fraction < unit_start; fraction++) {
        digit_value /= 10;
        amount += (*fraction - '0') * digit_value;
    }
    return amount;
}

/* The units of 1h30min must come from the largest down. */
bool parse_duration(const char *text, int64_t *duration, struct problem *problem)
{
    const char *rest = text;
    int64_t unit = NEVER;
    *duration = 0;
    do {
        const int64_t unit_before = unit;
        const int64_t amount = read_amount(&rest, &unit);
        if (amount < 0 || unit >= unit_before)
            return FAIL(problem,
                        "\"%.40s\" is not a duration; write a number and us, ms, s, min, h or d, "
                        "such as 250ms, 1.5s or 1h30min",
                        text);
        *duration += amount;
    } while (*rest);
    return *duration < LONGEST_DURATION + unit ||
           FAIL(problem, "\"%.40s\" is longer than the limit of a year", text);
}

struct short_text format_duration(int64_t duration)
{
    int unit = 1; /* never days */
    while (unit < COUNT_OF(units) - 1 && (duration == 0 || duration % units[unit].length != 0))
        unit++;
    struct short_text result;
    snprintf(result.text, sizeof result.text, "%" PRId64 "%s", duration / units[unit].length,
             units[unit].name);
    return result;
}

struct short_text format_time(int64_t time)
{
    struct short_text result;
    const int milliseconds = (int)(time % SECOND / MILLISECOND);
    if (time < HOUR)
        snprintf(result.text, sizeof result.text, "%d.%03d s", (int)(time / SECOND), milliseconds);
    else
        snprintf(result.text, sizeof result.text, "%d h %02d min %02d.%03d s", (int)(time / HOUR),
                 (int)(time % HOUR / MINUTE), (int)(time % MINUTE / SECOND), milliseconds);
    return result;
}

struct short_text format_span(int64_t span)
{
    struct short_text result;
    if (span >= SECOND)
        snprintf(result.text, sizeof result.text, "%lld.%d s", (long long)(span / SECOND),
                 (int)(span % SECOND * 10 / SECOND));
    else
        snprintf(result.text, sizeof result.text, span < MILLISECOND ? "under 1 ms" : "%d ms",
                 (int)(span / MILLISECOND));
    return result;
}
