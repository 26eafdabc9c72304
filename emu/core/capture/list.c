/* Lists of numbers, in hex or decimal: FE 58, {0xFE, 0x58}, [254, 88]. A line may start with a time
 * stamp and a direction, and end with a comment or with the same bytes as text. As in BASIC, text
 * and Chr(254) may stand among the numbers. */
#include "emu/core/capture/notation.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char separators[] = " \t,;:-{}[]()\"'";

enum { MOST_WAITING = 16384 };

/* A byte whose value depends on the base, which has yet to show itself. */
struct waiting {
    int64_t time;
    uint8_t in_hex, in_decimal;
};

struct list {
    bool skips_line, has_begun, has_text_column;
    bool has_bare_number; /* so quotes stand around text, and not around numbers */
    bool is_reply, has_replies, marks_host; /* by RX and TX */
    bool in_braces, has_prefixes; /* together they mean C, whose bare numbers are decimal */
    struct waiting waiting[MOST_WAITING];
    int waiting_count, first_waiting_line;
    uint8_t row[LONGEST_ROW]; /* the start of the line's bytes, for its text column */
    size_t row_length;
};

struct number {
    const char *start, *digits, *end;
    size_t length;
    bool says_hex; /* by a prefix or a suffix */
};

static bool starts_comment(const char *at)
{
    return at[0] == '#' || (at[0] == '/' && at[1] == '/');
}

static struct number number_at(const char *at)
{
    struct number number = {.start = at};
    number.says_hex = skip(&at, "0x") || skip(&at, "0X") || skip(&at, "\\x") || skip(&at, "\\X") ||
                      skip(&at, "$") || skip(&at, "&H") || skip(&at, "&h");
    number.digits = at;
    number.length = strspn(at, HEX_DIGITS);
    const bool has_suffix = (at[number.length] | 0x20) == 'h';
    number.says_hex = number.says_hex || has_suffix;
    number.end = at + number.length + has_suffix;
    return number;
}

static bool refuse_word(struct reader *reader, const char *word)
{
    const int length = (int)earlier((int64_t)strcspn(word, separators), 20);
    const size_t digits = strspn(word, DIGITS);
    return refuse(reader, word, "\"%.*s\" is not %s; %s", length, word,
                  reader->base == 10 ? "a byte in decimal"
                  : reader->base     ? "hex bytes"
                                     : "a byte in hex or decimal",
                  reader->base == 16 && digits == 3 && length == 3
                      ? "hex has two digits a byte, and for decimal there is --from decimal"
                  : digits == 7 && length == 7
                      ? "plain hexdump and od swap the bytes, so use hexdump -C or xxd"
                      : "write FE 58, 0xFE,0x58 or 254 88, or name another notation with --from");
}

static bool refuse_to_guess(struct reader *reader)
{
    const struct list *list = reader->state;
    reader->number = list->first_waiting_line;
    return refuse(
        reader, NULL,
        "these numbers could be decimal or hex; say which, with --from decimal or --from hex");
}

static bool settle_base(struct reader *reader, int base)
{
    struct list *list = reader->state;
    const int64_t time = reader->time;
    bool ok = true;
    reader->base = base;
    for (const struct waiting *each = list->waiting;
         ok && each < list->waiting + list->waiting_count; each++) {
        reader->time = each->time;
        ok = emit(reader, base == 16 ? &each->in_hex : &each->in_decimal, 1);
    }
    reader->time = time;
    list->waiting_count = 0;
    return ok;
}

static bool add_byte(struct reader *reader, int in_hex, int in_decimal)
{
    struct list *list = reader->state;
    const uint8_t byte = (uint8_t)(reader->base == 10 ? in_decimal : in_hex);
    if (list->row_length < LONGEST_ROW)
        list->row[list->row_length++] = byte;
    if (reader->base || (in_hex == in_decimal && !list->waiting_count))
        return emit(reader, &byte, 1);
    if (list->waiting_count == MOST_WAITING)
        return refuse_to_guess(reader);
    list->first_waiting_line = list->waiting_count ? list->first_waiting_line : reader->number;
    list->waiting[list->waiting_count++] =
        (struct waiting){reader->time, byte, (uint8_t)in_decimal};
    return true;
}

static bool is_octal_or_binary(struct number number)
{
    return number.length > 3 && (number.digits[0] == '0' || number.digits[0] == 'B');
}

/* -1 if it cannot be decimal. */
static int decimal_value(struct number number)
{
    const bool fits =
        !number.says_hex && number.length <= 3 && strspn(number.digits, DIGITS) == number.length;
    return fits ? (int)strtol(number.digits, NULL, 10) : -1;
}

static bool is_c(const struct list *list)
{
    return list->in_braces && list->has_prefixes;
}

static bool means_otherwise_in_c(const struct reader *reader, struct number number)
{
    const struct list *list = reader->state;
    const int decimal = decimal_value(number);
    if (number.says_hex || !list->in_braces)
        return false;
    return is_c(list) ? decimal < 0 || (reader->base == 16 && decimal > 9)
                      : !reader->base && is_octal_or_binary(number);
}

/* 0 if it could be in either. */
static int base_shown(const struct list *list, struct number number)
{
    if (number.says_hex)
        return 0;
    return decimal_value(number) < 0 ? 16 : number.length == 3 || is_c(list) ? 10 : 0;
}

static bool add_number(struct reader *reader, struct number number)
{
    const int decimal = decimal_value(number);
    if (reader->base == 10 && !number.says_hex)
        return decimal >= 0 && decimal <= UINT8_MAX ? add_byte(reader, 0, decimal)
                                                    : refuse_word(reader, number.start);
    if (number.length > 1 && number.length % 2)
        return refuse_word(reader, number.start);
    for (size_t i = 0; i < number.length; i += 2) {
        const int value =
            number.length == 1 ? hex_digit(number.digits[0]) : hex_pair(number.digits + i);
        if (!add_byte(reader, value, decimal < 0 ? value : decimal))
            return false;
    }
    return true;
}

static bool read_number(struct reader *reader, struct number number)
{
    struct list *list = reader->state;
    const int shown = base_shown(list, number);
    if (number.length == 0 || !(strchr(separators, *number.end) || strchr("\\/", *number.end) ||
                                starts_comment(number.end)))
        return refuse_word(reader, number.start);
    if (means_otherwise_in_c(reader, number))
        return refuse(
            reader, number.start,
            "in C, \"%.*s\" is not hex; write each byte as 0xNN, or use --from auto for decimal",
            (int)earlier((int64_t)number.length, 20), number.start);
    list->has_prefixes = list->has_prefixes || number.digits > number.start;
    return (!shown || reader->base || settle_base(reader, shown)) && add_number(reader, number);
}

/* The start of a line */

static const char *skip_stamp(struct reader *reader, const char *line)
{
    const char *at = skip_blanks(line);
    int64_t time = 0;
    const bool has_bracket = skip(&at, "[");
    const char *start = at = skip_blanks(at);
    if (!read_stamp(&at, &time) || (has_bracket && !skip(&at, "]")))
        return line;
    const char *next = skip_blanks(at);
    if (!has_bracket && (!*next || (hex_pair(next) >= 0 && next[2] == ':')) && at - start == 8 &&
        reader->time == NEVER)
        return line; /* three bytes, with colons between them */
    note_time(reader, time);
    at = skip_blanks(at + (*at == ':'));
    skip(&at, "->");
    return at;
}

/* A line without a direction is the host's, unless it continues a reply in a log that marks both.
 */
static const char *skip_direction(struct list *list, const char *line, bool has_stamp)
{
    const char *at = skip_blanks(line);
    const bool has_bracket = skip(&at, "[");
    const bool is_reply = skip(&at, "RX");
    if (!is_reply && !skip(&at, "TX")) {
        list->is_reply = list->is_reply && list->marks_host && !has_stamp;
        return line;
    }
    list->is_reply = is_reply;
    list->has_replies = list->has_replies || is_reply;
    list->marks_host = list->marks_host || !is_reply;
    return at + (has_bracket && *at == ']');
}

/* A row of bytes whose text column has an equals sign is none. */
static bool is_name(const char *start, const char *end)
{
    return !(hex_pair(start) >= 0 && start[2] == ' ' && end - start > 4);
}

/* `name[] = {`, and the length that xxd -i adds. */
static const char *skip_declaration(const char *line)
{
    const char *equals = line + strcspn(line, "=#/\t.");
    if (*equals != '=' || !(isalpha((unsigned char)*skip_blanks(line)) || *line == '_'))
        return line;
    if (strncmp(line, "unsigned int ", strlen("unsigned int ")) == 0 && strstr(line, "_len = "))
        return "";
    return strchr("{[(", *skip_blanks(equals + 1)) && is_name(line, equals) ? equals + 1 : line;
}

static bool begin_line(struct reader *reader, const char **at)
{
    struct list *list = reader->state;
    const char *after_stamp = skip_stamp(reader, *at);
    *at = skip_declaration(skip_direction(list, after_stamp, after_stamp != *at));
    list->skips_line = list->is_reply;
    list->row_length = 0;
    if (!list->is_reply && starts_with_label(*at))
        return refuse(
            reader, skip_blanks(*at),
            "this looks like a count, an offset or a time, and not like bytes; leave it out");
    return list->has_begun || reader->base == 10 || refuse_lookalike(reader, *at);
}

/* "34 31  41" is three bytes, although the last is also the text of the first two. */
static bool starts_text_column(const struct reader *reader, const char *at)
{
    struct list *list = reader->state;
    const size_t gap = strspn(at, BLANKS);
    const bool is_apart = *at == '\t' || gap > 2 ||
                          (gap == 2 && (list->has_text_column || !count_words(at, 2, HEX_DIGITS)));
    const bool found =
        is_apart && reader->base != 10 && is_text_column(at + gap, list->row, list->row_length);
    list->has_text_column = list->has_text_column || found;
    return found;
}

/* BASIC */

static bool add_exact_byte(struct reader *reader, int byte)
{
    struct list *list = reader->state;
    list->has_begun = true;
    return add_byte(reader, byte, byte);
}

static bool read_text(struct reader *reader, const char **at)
{
    const char *start = (*at)++;
    for (; **at != '"'; ++*at) {
        if (!**at)
            return refuse(reader, start, "the closing \" is missing");
        if (**at == '\\' || (uint8_t) * *at >= 0x7F || strncmp(*at + 1, "\"\"", 2) == 0)
            return refuse(reader, *at,
                          "languages differ on the bytes of this text; write them as numbers");
        if (!add_exact_byte(reader, **at))
            return false;
    }
    ++*at;
    return true;
}

/* Chr(254), Chr$(254) or chr(0xFE). Moves past its name if it is one. */
static bool skip_chr(const char **at)
{
    const char *next = *at + (strncasecmp(*at, "chr", 3) == 0 ? 3 : 0);
    const bool is_named = next != *at;
    skip(&next, "$");
    if (!is_named || !skip(&next, "("))
        return false;
    *at = skip_blanks(next);
    return true;
}

static bool read_chr(struct reader *reader, const char **at)
{
    struct list *list = reader->state;
    const struct number number = number_at(*at);
    const int in_hex = number.length == 2   ? hex_pair(number.digits)
                       : number.length == 1 ? hex_digit(number.digits[0])
                                            : -1;
    const int value = number.says_hex ? in_hex : decimal_value(number);
    *at = skip_blanks(number.end);
    if (number.length == 0 || value < 0 || value > UINT8_MAX || !skip(at, ")"))
        return refuse(reader, number.start, "Chr needs one number from 0 to 255");
    list->has_bare_number = true;
    return (reader->base || settle_base(reader, 10)) && add_exact_byte(reader, value);
}

/* "//" starts a comment, so a line that has one may not use slashes between its bytes too. */
static bool joins_items(const struct reader *reader, const char *at)
{
    const struct list *list = reader->state;
    if (!list->has_bare_number)
        return false;
    if (*at == '/')
        return at[1] != '/' && at[1] != '*' && (at[1] == ' ' || !strstr(at, "//"));
    return (*at == '&' || *at == '+') && (strchr(" \"", at[1]) || (at[1] | 0x20) == 'c');
}

/* Items */

static bool follows_a_quote(const struct reader *reader, const char *at)
{
    const char *line = buffer_text(&reader->line);
    return memchr(line, '"', (size_t)(at - line)) != NULL;
}

static bool read_item(struct reader *reader, const char **at)
{
    struct list *list = reader->state;
    const char *start = *at;
    if (start[0] == '\'' && start[1] && start[2] == '\'') {
        *at += 3;
        list->has_begun = true;
        return add_byte(reader, (uint8_t)start[1], (uint8_t)start[1]);
    }
    if (*start == '"' && list->has_bare_number)
        return read_text(reader, at);
    if (skip_chr(at))
        return read_chr(reader, at);
    if (start[0] == '-' && isdigit((unsigned char)start[1]) &&
        (start == buffer_text(&reader->line) || strchr(" \t,[{(", start[-1])))
        return refuse(reader, start, "this number is negative; write each byte from 0 to 255");
    if (strncmp(start, "/*", 2) == 0 && strstr(start + 2, "*/")) {
        *at = strstr(start + 2, "*/") + 2;
        return true;
    }
    if (*start == '#' && is_pascal(start, list->row_length == 0))
        return refuse(reader, start,
                      "this is Pascal's notation; write the numbers with blanks between them");
    list->skips_line = starts_comment(start);
    list->in_braces = *start == '{' || (list->in_braces && *start != '}');
    if (list->skips_line || strchr(separators, *start) || joins_items(reader, start)) {
        ++*at;
        return true;
    }
    list->has_bare_number =
        list->has_bare_number || (!list->has_begun && !follows_a_quote(reader, start));
    list->has_begun = true;
    *at = number_at(start).end;
    return read_number(reader, number_at(start));
}

static bool read_list(struct reader *reader, const char *at)
{
    const struct list *list = reader->state;
    bool ok = reader->is_continued || begin_line(reader, &at);
    while (ok && !list->skips_line && !starts_text_column(reader, at) && *(at = skip_blanks(at)))
        ok = read_item(reader, &at);
    return ok;
}

static bool finish_list(struct reader *reader)
{
    const struct list *list = reader->state;
    if (list->has_replies && !list->has_begun)
        return refuse(reader, NULL,
                      "every line is marked RX, as the module's replies are; if these are the "
                      "host's bytes, take the marks out");
    return list->waiting_count == 0 || refuse_to_guess(reader);
}

const struct notation list_notation = {.description = "a list",
                                       .read = read_list,
                                       .finish = finish_list,
                                       .state_size = sizeof(struct list),
                                       .cuts_before = " \t,\\"};
