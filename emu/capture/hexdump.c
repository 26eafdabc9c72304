#include "emu/capture/hexdump.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/number.h"
#include "protocol/command.h"

static const char hex_digits[] = "0123456789abcdefABCDEF";
static const char separators[] = " \t,;:-{}[]()\"'";

#define LONGEST_REPEAT (UINT64_C(1) << 32)

static bool blame(const struct hex_reader *reader, const char *at, struct problem *problem)
{
    problem->line = reader->lines_before + 1;
    problem->column = reader->columns_before + (int)(at - reader->line) + 1;
    return false;
}

static bool refuse_word(const struct hex_reader *reader, const char *word, struct problem *problem)
{
    const int length = (int)earlier((int64_t)strcspn(word, separators), 20);
    const size_t digits = strspn(word, hex_digits);
    problem_set(problem, "\"%.*s\" is not hex bytes", length, word);
    if (digits == 3 && length == 3)
        problem_add(problem, "; --hex takes two digits a byte, and no decimal");
    else if (digits == 7 && length == 7)
        problem_add(problem, "; plain hexdump and od swap the bytes, so use hexdump -C or xxd");
    else
        problem_add(problem, "; write FE 58 or 0xFE,0x58, or leave out --hex for raw bytes");
    return blame(reader, word, problem);
}

static size_t convert(const char *digits, size_t length, uint8_t *bytes)
{
    for (size_t i = 0; i < length; i += 2)
        bytes[i / 2] = (uint8_t)(length == 1 ? hex_digit(digits[0]) : hex_pair(digits + i));
    return (length + 1) / 2;
}

static const char *skip_prefix(const char *at)
{
    if ((at[0] == '0' || at[0] == '\\') && (at[1] | 0x20) == 'x')
        return at + 2;
    return at + (at[0] == '$');
}

static bool starts_comment(const char *at)
{
    return at[0] == '#' || (at[0] == '/' && at[1] == '/');
}

static bool read_plain(struct hex_reader *reader, struct problem *problem)
{
    uint8_t bytes[HEX_LINE_SIZE];
    size_t count = 0;
    const char *at = reader->line;
    while (*(at += strspn(at, separators)) && !starts_comment(at)) {
        const char *digits = skip_prefix(at);
        const size_t length = strspn(digits, hex_digits);
        const char *end = digits + length + ((digits[length] | 0x20) == 'h');
        if (length == 0 || (length > 1 && length % 2) ||
            !(strchr(separators, *end) || *end == '\\' || starts_comment(end)))
            return refuse_word(reader, at, problem);
        count += convert(digits, length, bytes + count);
        at = end;
    }
    reader->in_comment = *at != '\0';
    return count == 0 || reader->take(reader->context, bytes, count);
}

/* Dumps */

/* An offset is longer than a byte, and ends in a colon or comes before single bytes. */
static bool starts_like_dump(const char *at)
{
    at = skip_prefix(at);
    const size_t digits = strspn(at, hex_digits);
    const size_t blanks = strspn(at + digits, " \t");
    if (digits >= 4 && at[digits] == ':' && strchr(" \t", at[digits + 1]))
        return true;
    return strspn(at + digits + blanks, hex_digits) == 2 &&
           ((digits >= 4 && blanks >= 2) || (digits >= 6 && strspn(at, "0") == digits));
}

static bool reach_offset(struct hex_reader *reader, uint64_t offset, const char *at,
                         struct problem *problem)
{
    const uint64_t gap = offset - reader->offset;
    const bool fills = reader->repeats && reader->row_length && offset > reader->offset &&
                       gap <= LONGEST_REPEAT && gap % reader->row_length == 0;
    if (reader->has_offset && gap != 0 && offset != 0 && !fills) {
        problem_set(problem,
                    "the offset here is %" PRIx64 " but the bytes so far come to %" PRIx64
                    ": a line is missing, or the offsets are not hex (od needs -Ax)",
                    offset, reader->offset);
        return blame(reader, at, problem);
    }
    for (uint64_t done = 0; fills && done < gap; done += reader->row_length)
        if (!reader->take(reader->context, reader->row, reader->row_length))
            return false;
    reader->repeats = false;
    reader->has_offset = true;
    reader->offset = offset;
    return true;
}

/* The text column starts after a wider gap than those between bytes, or with a bar. */
static bool read_row(struct hex_reader *reader, const char *at, size_t widest_gap,
                     struct problem *problem)
{
    reader->row_length = 0;
    for (at += strspn(at, " \t"); *at && !strchr("|>", *at);) {
        const size_t length = strspn(at, hex_digits);
        if (length == 0 || length % 2 || !strchr(" \t", at[length]) ||
            reader->row_length + length / 2 > HEX_ROW_SIZE)
            return refuse_word(reader, at, problem);
        reader->row_length += convert(at, length, reader->row + reader->row_length);
        const size_t gap = strspn(at + length, " \t");
        if (gap > widest_gap || (gap > 1 && reader->row_length != 8))
            break;
        at += length + gap;
    }
    reader->offset += reader->row_length;
    return reader->row_length == 0 ||
           reader->take(reader->context, reader->row, reader->row_length);
}

static bool read_dump(struct hex_reader *reader, const char *start, struct problem *problem)
{
    if (start[0] == '*') {
        reader->repeats = true;
        return true;
    }
    const char *digits = skip_prefix(start);
    const size_t length = strspn(digits, hex_digits);
    if (length < 4 || length > 15) {
        problem_set(problem, "this line of the dump does not start with an offset");
        return blame(reader, start, problem);
    }
    const bool colon = digits[length] == ':';
    return reach_offset(reader, strtoull(digits, NULL, 16), start, problem) &&
           read_row(reader, digits + length + colon, colon ? 1 : 2, problem);
}

/* Lines */

static bool read_line(struct hex_reader *reader, struct problem *problem)
{
    const char *start = reader->line + strspn(reader->line, " \t");
    if (reader->in_comment || !*start)
        return true;
    if (reader->layout == LAYOUT_UNKNOWN && !starts_comment(start))
        reader->layout = starts_like_dump(start) ? LAYOUT_DUMP : LAYOUT_PLAIN;
    return reader->layout == LAYOUT_DUMP && !starts_comment(start)
               ? read_dump(reader, start, problem)
               : read_plain(reader, problem);
}

static bool end_line(struct hex_reader *reader, struct problem *problem)
{
    reader->line[reader->length] = '\0';
    const bool ok = read_line(reader, problem);
    reader->length = 0;
    reader->in_comment = false;
    reader->columns_before = 0;
    reader->lines_before += reader->lines_before < INT32_MAX - 1;
    return ok;
}

/* A very long line is read in parts, cut between words or, failing that, between bytes. */
static bool read_part_of_line(struct hex_reader *reader, struct problem *problem)
{
    size_t cut = reader->length - 1;
    while (cut > 0 && reader->line[cut] != '\\' && !strchr(separators, reader->line[cut - 1]))
        cut--;
    cut = cut ? cut : reader->length;
    const char first_kept = reader->line[cut];
    reader->line[cut] = '\0';
    const bool ok = read_line(reader, problem);
    reader->line[cut] = first_kept;
    memmove(reader->line, reader->line + cut, reader->length -= cut);
    reader->columns_before =
        (int)earlier((int64_t)reader->columns_before + (int64_t)cut, INT32_MAX / 2);
    return ok;
}

/* A byte-order mark, and the zero bytes of UTF-16, as a Windows shell saves text. */
static bool is_wrapping(struct hex_reader *reader, uint8_t byte)
{
    const uint64_t place = reader->seen++;
    if (place < 2 && (byte >= 0xFE || byte == 0) && (place == 0 || reader->wide || byte == 0))
        reader->wide = true;
    if (reader->wide)
        return byte == 0 || (place < 2 && byte >= 0xFE);
    return place < 3 && byte == (uint8_t) "\xEF\xBB\xBF"[place];
}

bool hex_read(struct hex_reader *reader, const uint8_t *text, size_t count, struct problem *problem)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const uint8_t byte = text[i];
        if (is_wrapping(reader, byte))
            continue;
        if (byte == '\r' || (byte == '\n' && !reader->after_return)) {
            ok = end_line(reader, problem);
        } else if (byte != '\n') {
            ok = reader->length < HEX_LINE_SIZE || read_part_of_line(reader, problem);
            reader->line[reader->length++] = (char)(byte ? byte : 0x7F);
        }
        reader->after_return = byte == '\r';
    }
    return ok;
}

bool hex_finish(struct hex_reader *reader, struct problem *problem)
{
    return end_line(reader, problem);
}

static bool find_prefix(void *context, const uint8_t *bytes, size_t count)
{
    size_t *score = context;
    *score += memchr(bytes, COMMAND_PREFIX, count) || *score ? count : 0;
    return true;
}

bool looks_like_hex(const uint8_t *start, size_t count)
{
    size_t bytes_from_prefix = 0;
    struct hex_reader reader = {.take = find_prefix, .context = &bytes_from_prefix};
    struct problem problem;
    const size_t sample = (size_t)earlier((int64_t)count, HEX_LINE_SIZE + 1);
    for (size_t i = 0; i < sample; i++)
        if (reader.repeats || !hex_read(&reader, start + i, 1, &problem))
            return reader.layout == LAYOUT_DUMP && reader.lines_before > 1;
    if (sample == count && !reader.repeats && !hex_finish(&reader, &problem))
        return false;
    return reader.layout == LAYOUT_DUMP || bytes_from_prefix > 1;
}
