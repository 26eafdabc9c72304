/* Lines that would read as a list, and mean something else. */
#include "emu/core/capture/notation.h"

#include <string.h>

/* How many words of that width the line is, if it has nothing else. */
int count_words(const char *line, size_t width, const char *digits)
{
    int count = 0;
    for (; *(line = skip_blanks(line)); line += width, count++)
        if (strspn(line, digits) != width || !strchr(BLANKS, line[width]))
            return 0;
    return count;
}

/* od starts each line with one blank. */
static bool has_swapped_words(const struct reader *reader, const char *line)
{
    const char *first = skip_blanks(line);
    const size_t width = strspn(first, HEX_DIGITS);
    const int count = width >= 4 && width <= 16 && width % 2 == 0 && hex_pair(first) != 0xFE
                          ? count_words(line, width, DIGITS "abcdef")
                          : 0;
    return (count > 0 && line[0] == ' ' && first == line + 1) ||
           (count > 1 && !reader->base && hex_pair(first + width - 2) == 0xFE);
}

/* As in "[1234] FE 58" and "04: FE 58": digits with punctuation that the next word lacks. */
bool starts_with_label(const char *line)
{
    const char *first = skip_blanks(line);
    const size_t length = strcspn(first, BLANKS);
    const char *next = skip_blanks(first + length);
    const bool is_bracketed =
        length > 2 && strchr("[(", first[0]) && strpbrk(first, "])") && strpbrk(first, "])") < next;
    return *next && strspn(first, DIGITS "[]():-") == length && strcspn(first, DIGITS) < length &&
           (is_bracketed || strcspn(first, ":-") < length) && first[0] != '-' &&
           strcspn(next, "[]():-#") >= strcspn(next, BLANKS);
}

bool refuse_lookalike(struct reader *reader, const char *line)
{
    const char *first = skip_blanks(line);
    const size_t digits = strspn(first, DIGITS);
    if (count_words(line, 8, "01") > (reader->base == 16))
        return refuse(reader, first, "this looks like binary; make the log in hex");
    if (has_swapped_words(reader, line))
        return refuse(reader, first,
                      "this looks like words with their bytes swapped, as od -x prints them; use "
                      "od -tx1 or xxd");
    if (digits && first[digits] == '\t' && strspn(first + digits + 1, HEX_DIGITS ":") > 2)
        return refuse(reader, first, "the first column looks like a frame number; leave it out");
    return true;
}

/* #254#88 is Pascal for two bytes. */
bool is_pascal(const char *at, bool is_first)
{
    at += strspn(at, "#");
    const size_t digits = skip(&at, "$") ? strspn(at, HEX_DIGITS) : strspn(at, DIGITS);
    return digits && ((at[digits] ? strchr("#]'+", at[digits]) != NULL : is_first) ||
                      *skip_blanks(at + digits) == '#');
}
