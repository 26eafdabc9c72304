/* String literals of Python and C, alone or in the assignment or call that they came from. */
#include "emu/core/capture/notation.h"

#include <ctype.h>
#include <string.h>

struct literal {
    char quote; /* of the one that is open; or 0 */
    bool is_bytes, in_comment;
};

static size_t name_length(const char *at)
{
    size_t length = 0;
    while (isalpha((unsigned char)at[length]) || at[length] == '_' ||
           (length && at[length] && strchr(DIGITS ".", at[length])))
        length++;
    return length;
}

/* Those that pass a string's bytes on as they are. */
static bool is_plain_call(const char *at, size_t length)
{
    static const char *const endings[] = {"write(",  "Write(",  "send(",      "sendall(",
                                          ".print(", "bytes(b", "bytearray(b"};
    for (int i = 0; i < COUNT_OF(endings); i++) {
        const size_t name = strcspn(endings[i], "(");
        if (length >= name && strncmp(at + length - name, endings[i], strlen(endings[i])) == 0)
            return true;
    }
    return false;
}

/* Moves past all that has no bytes of its own. Plain text in a variable may be anything. */
static const char *skip_code(const char *at)
{
    const char *equals = at + strcspn(at, "=\"'#/");
    if (*equals == '=' && name_length(skip_blanks(at)) &&
        (strchr(equals, '\\') || *skip_blanks(equals + 1) == 'b'))
        at = equals + 1;
    while (*(at += strspn(at, BLANKS ",+;()[]")) && is_plain_call(at, name_length(at)))
        at += name_length(at);
    return at;
}

static bool recognises(const char *line)
{
    const char *at = skip_code(line);
    const bool is_bytes = skip(&at, "b");
    return (*at == '"' || *at == '\'') && (is_bytes || strchr(at, '\\'));
}

static bool read_character(struct reader *reader, const char **at)
{
    const struct literal *literal = reader->state;
    const char *start = *at;
    const int value = skip(at, "\\") ? read_escape(at) : (uint8_t) * (*at)++;
    if (value < 0)
        return refuse(reader, start, "\"%.4s\" is not an escape for one byte", start);
    if (value >= 0x7F && *start != '\\')
        return refuse(reader, start,
                      "the bytes of this character depend on the encoding; write them as \\xNN");
    if (!literal->is_bytes && strncmp(start, "\\x0", 3) == 0 && hex_digit(**at) >= 0)
        return refuse(reader, start,
                      "C and Python end \"%.5s\" in different places; put b before a Python "
                      "string, or split a C one",
                      start);
    return emit(reader, &(uint8_t){(uint8_t)value}, 1);
}

static bool open_literal(struct reader *reader, const char **at)
{
    struct literal *literal = reader->state;
    *at = skip_code(*at);
    literal->in_comment = **at == '#' || strncmp(*at, "//", 2) == 0;
    if (!**at || literal->in_comment)
        return true;
    const char *start = *at;
    literal->is_bytes = skip(at, "b");
    if (**at != '"' && **at != '\'')
        return refuse(reader, start,
                      "\"%.20s\" is not a string, and may stand for bytes; leave only the strings",
                      start);
    literal->quote = *(*at)++;
    return true;
}

static bool read_literals(struct reader *reader, const char *at)
{
    struct literal *literal = reader->state;
    literal->in_comment = literal->in_comment && reader->is_continued;
    while (*at && !literal->in_comment) {
        if (*at == literal->quote) {
            literal->quote = '\0';
            at++;
        } else if (!(literal->quote ? read_character : open_literal)(reader, &at)) {
            return false;
        }
    }
    return !literal->quote || reader->is_cut ||
           refuse(reader, at, "the closing %c is missing", literal->quote);
}

const struct notation string_notation = {.description = "Python or C strings",
                                         .recognises = recognises,
                                         .read = read_literals,
                                         .state_size = sizeof(struct literal),
                                         .cuts_before = "\\ "};
