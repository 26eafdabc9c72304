/* Dumps with an offset on each line: xxd, hexdump -C, od -tx1 and their like. The offsets and the
 * text column are checked against the bytes, which catches a lost line and swapped bytes. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

/* A few lines could otherwise stand for gigabytes. */
enum { MOST_REPEATED_MIB = 64, MIB = 1024 * 1024 };

enum { OD_WIDTH = 7, BASES = 3 };

static const int bases[BASES] = {8, 10, 16};

struct dump {
    uint8_t row[LONGEST_ROW]; /* the last one, which a "*" repeats */
    size_t row_length;
    bool repeats, has_offset, after_gap;
    uint64_t next[BASES]; /* the offset that is due, in each base... */
    unsigned ruled_out;   /* ...that has fitted so far */
};

static const char *skip_prefix(const char *at)
{
    return at + (at[0] == '0' && (at[1] | 0x20) == 'x' ? 2 : at[0] == '$');
}

/* An offset is longer than a byte, and ends in a colon, starts with zeros or stands apart. */
static bool recognises(const char *line)
{
    const char *at = skip_prefix(skip_blanks(line));
    const size_t digits = strspn(at, HEX_DIGITS);
    const size_t blanks = strspn(at + digits, BLANKS);
    const size_t next = strspn(at + digits + blanks, HEX_DIGITS);
    if (digits < 4 || digits > 15)
        return false;
    if (at[digits] == ':')
        return strchr(BLANKS, at[digits + 1]);
    return blanks && next && next != digits &&
           (strncmp(at, "0000", 4) == 0 || (blanks >= 2 && next == 2 && strspn(at, DIGITS) > 0));
}

/* How many bytes a "*" stood for, if the offset is in that base; -1 if it cannot be. */
static int64_t gap_in_base(const struct dump *dump, int index, const char *digits, size_t length)
{
    char *end = NULL;
    const uint64_t gap = strtoull(digits, &end, bases[index]) - dump->next[index];
    if ((dump->ruled_out >> index & 1) || end != digits + length)
        return -1;
    if (!dump->has_offset || gap == 0)
        return 0;
    return dump->repeats && dump->row_length && gap <= INT64_MAX / 2 && gap % dump->row_length == 0
               ? (int64_t)gap
               : -1;
}

static bool reach_offset(struct reader *reader, const char *digits, size_t length)
{
    struct dump *dump = reader->state;
    int64_t gap = -1;
    for (int i = 0; i < BASES; i++) {
        const int64_t own = gap_in_base(dump, i, digits, length);
        const bool is_usual = (bases[i] == 16) == (length != OD_WIDTH);
        if (own >= 0 && gap >= 0 && own != gap && is_usual && length == OD_WIDTH)
            return refuse(reader, digits,
                          "the offsets could be octal or decimal, so the * is unclear; use od -v");
        gap = own >= 0 && (gap < 0 || is_usual) ? own : gap;
    }
    if (gap < 0)
        return refuse(reader, digits,
                      "this offset does not follow from the bytes before it: a line is missing, or "
                      "the columns are not single bytes in hex");
    reader->bytes_repeated += gap;
    if (reader->bytes_repeated > (int64_t)MOST_REPEATED_MIB * MIB)
        return refuse(reader, digits, "the * lines stand for more than the limit of %d MiB",
                      MOST_REPEATED_MIB);
    for (int i = 0; i < BASES; i++) {
        dump->ruled_out |= (unsigned)(gap_in_base(dump, i, digits, length) != gap) << i;
        dump->next[i] = strtoull(digits, NULL, bases[i]);
    }
    dump->repeats = false;
    dump->has_offset = true;
    for (int64_t done = 0; done < gap; done += (int64_t)dump->row_length)
        if (!emit(reader, dump->row, dump->row_length))
            return false;
    return true;
}

/* Some tools show bytes above 7F as letters. Then only the column's length can be checked. */
static bool is_foreign_column(const char *text, size_t count)
{
    size_t characters = 0;
    bool is_foreign = false;
    for (; *text; text++) {
        characters += (*text & 0xC0) != 0x80;
        is_foreign = is_foreign || (*text & 0x80);
    }
    return is_foreign && characters <= count + 2;
}

static bool read_row(struct reader *reader, const char *at, bool has_colon, bool is_od)
{
    struct dump *dump = reader->state;
    dump->row_length = 0;
    for (size_t gap = 0; at[gap = strspn(at, BLANKS)];) {
        const bool is_apart = gap > 1 || *at == '\t' || strchr("|>", at[gap]);
        const size_t length = strspn(at += gap, HEX_DIGITS);
        if (is_apart && (is_text_column(at, dump->row, dump->row_length) ||
                         is_foreign_column(at, dump->row_length)))
            break;
        if (strncmp(at, "# ", 2) == 0 || strncmp(at, "// ", 3) == 0)
            break;
        if (length == 0 || length % 2 || !strchr(BLANKS, at[length]) ||
            dump->row_length + length / 2 > LONGEST_ROW)
            return refuse(reader, at,
                          "\"%.20s\" is neither hex bytes nor the text of the bytes before it; xxd "
                          "-e and od -x swap them, so use plain xxd or hexdump -C",
                          at);
        if ((length > 2 && !has_colon) || (is_od && gap > 1 && dump->row_length == 1))
            return refuse(reader, at,
                          "these are swapped words or decimal numbers, as plain hexdump and od "
                          "print them; use hexdump -C, od -tx1 or xxd");
        for (const char *end = at + length; at < end; at += 2)
            dump->row[dump->row_length++] = (uint8_t)hex_pair(at);
    }
    for (int i = 0; i < BASES; i++)
        dump->next[i] += dump->row_length;
    return emit(reader, dump->row, dump->row_length);
}

static bool read_dump(struct reader *reader, const char *line)
{
    struct dump *dump = reader->state;
    const char *start = skip_blanks(line);
    const char *digits = skip_prefix(start);
    const size_t length = strspn(digits, HEX_DIGITS);
    const bool has_colon = digits[length] == ':';
    const bool after_gap = dump->after_gap;
    dump->after_gap = !*start;
    dump->repeats = dump->repeats || *start == '*';
    if (!*start || *start == '*' || *start == '#' || (start[0] == '/' && start[1] == '/'))
        return true;
    if (length < 4 || length > 15)
        return refuse(reader, start, "this line of the dump does not start with an offset");
    if (dump->has_offset && !dump->repeats && strspn(digits, "0") == length) {
        if (after_gap && length == 4 && !has_colon)
            return refuse(reader, start,
                          "these look like packets with their headers, as tshark -x prints them; "
                          "use tshark -T fields -e usb.capdata");
        *dump = (struct dump){0};
    }
    return reach_offset(reader, digits, length) &&
           read_row(reader, digits + length + has_colon, has_colon, length == OD_WIDTH);
}

static bool finish_dump(struct reader *reader)
{
    const struct dump *dump = reader->state;
    return !dump->repeats ||
           refuse(reader, NULL, "the dump ends in a *, so its length is not known");
}

const struct notation dump_notation = {.description = "a hex dump",
                                       .recognises = recognises,
                                       .read = read_dump,
                                       .finish = finish_dump,
                                       .state_size = sizeof(struct dump)};
