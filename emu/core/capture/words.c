/* The small pieces that several notations have. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

const char *skip_blanks(const char *at)
{
    return at + strspn(at, BLANKS);
}

bool skip(const char **at, const char *text)
{
    const bool found = strncmp(*at, text, strlen(text)) == 0;
    *at += found ? strlen(text) : 0;
    return found;
}

static int64_t read_fraction(const char **at)
{
    int64_t fraction = 0;
    const size_t digits = **at ? strspn(*at + 1, DIGITS) : 0;
    if (!digits ||
        (**at != '.' && (**at != ',' || digits != 3 || !(*at)[4] || !strchr(" ]", (*at)[4]))))
        return 0;
    int64_t scale = SECOND;
    for (++*at; **at >= '0' && **at <= '9'; ++*at)
        fraction += (**at - '0') * (scale /= 10);
    return fraction;
}

bool read_seconds(const char **at, int64_t *time)
{
    const char *next = *at;
    const bool is_negative = skip(&next, "-");
    const size_t digits = strspn(next, DIGITS);
    const int64_t seconds = digits > 0 && digits <= 10 ? strtoll(next, NULL, 10) : -1;
    if (seconds < 0 || seconds > END_OF_TIME / SECOND)
        return false;
    next += digits;
    *time = (seconds * SECOND + (*next == '.' ? read_fraction(&next) : 0)) * (is_negative ? -1 : 1);
    *at = next;
    return true;
}

static bool has_shape(const char *at, const char *shape)
{
    for (; *shape; at++, shape++)
        if (*shape == '9' ? *at < '0' || *at > '9' : *at != *shape)
            return false;
    return true;
}

/* Only the time of day is kept, and note_time notices midnight. */
bool read_stamp(const char **at, int64_t *time)
{
    static const char *const dates[] = {"9999-99-99 ", "9999-99-99T", "9999/99/99 ",
                                        "99.99.9999 ", "99/99/9999 ", "99-99-9999 "};
    const char *next = *at;
    for (int i = 0; i < COUNT_OF(dates); i++)
        next += next == *at && has_shape(next, dates[i]) ? strlen(dates[i]) : 0;
    if (!has_shape(next, "99:99:99") && !has_shape(next, "9:99:99"))
        return next[strspn(next, DIGITS)] == '.' &&
               strspn(next + strspn(next, DIGITS) + 1, DIGITS) && read_seconds(at, time);
    char *end = NULL;
    *time = strtol(next, &end, 10) * HOUR;
    *time +=
        strtol(end + 1, NULL, 10) * MINUTE + (hex_digit(end[4]) * 10 + hex_digit(end[5])) * SECOND;
    next = end + strlen(":99:99");
    *time += read_fraction(&next);
    if (next[0] == ':' && strspn(next + 1, HEX_DIGITS)) /* bytes with colons between them */
        return false;
    *at = next;
    return true;
}

void note_time(struct reader *reader, int64_t time)
{
    if (reader->first_time == NEVER)
        reader->time = reader->first_time = time;
    if (time < reader->time - DAY / 2 && time >= 0 && time < DAY)
        time += (reader->time - time + DAY / 2) / DAY * DAY;
    reader->time = earlier(later(reader->time, time), reader->first_time + END_OF_TIME / 4);
}

size_t read_pairs(const char **at, uint8_t *bytes, size_t most)
{
    size_t count = 0;
    while (count < most && hex_pair(*at) >= 0 && ((*at)[2] == ' ' || !(*at)[2])) {
        bytes[count++] = (uint8_t)hex_pair(*at);
        *at += (*at)[2] ? 3 : 2;
    }
    return count;
}

size_t read_split_row(const char **at, uint8_t bytes[SPLIT_ROW])
{
    const size_t half = read_pairs(at, bytes, SPLIT_ROW / 2);
    return half == SPLIT_ROW / 2 && skip(at, " ") ? half + read_pairs(at, bytes + half, half)
                                                  : half;
}

int read_escape(const char **at)
{
    static const char letters[] = "abefnrtv\\\"'?";
    static const char meanings[] = "\a\b\033\f\n\r\t\v\\\"'?";
    const char *letter = **at ? strchr(letters, **at) : NULL;
    if (letter) {
        ++*at;
        return meanings[letter - letters];
    }
    const int base = skip(at, "x") ? 16 : 8;
    int value = 0;
    int digits = 0;
    for (; digits < (base == 16 ? 2 : 3) && hex_digit(**at) >= 0 && hex_digit(**at) < base;
         digits++)
        value = value * base + hex_digit(*(*at)++);
    return digits && value <= UINT8_MAX ? value : -1;
}

/* Blanks do not count, since a paste may have run them together. */
static bool shows(const char *text, const uint8_t *bytes, size_t count, const char *closers)
{
    for (size_t i = 0; i < count; i++) {
        text = skip_blanks(text);
        if (bytes[i] != ' ' && *text++ != (bytes[i] > ' ' && bytes[i] < 0x7F ? bytes[i] : '.'))
            return false;
    }
    text = skip_blanks(text);
    return !*skip_blanks(text + (*text && strchr(closers, *text)));
}

bool is_text_column(const char *text, const uint8_t *bytes, size_t count)
{
    return count > 0 && (shows(text, bytes, count, "") ||
                         (*text && strchr("|>", *text) && shows(text + 1, bytes, count, "|<")));
}
