/* pyserial's spy://: the seconds, a label, and for TX a row of a dump. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

enum { STAMP_WIDTH = 10, LABEL_WIDTH = 5 };

static bool recognises(const char *line)
{
    return strspn(line, DIGITS ".") == STAMP_WIDTH && line[6] == '.' && line[STAMP_WIDTH] == ' ' &&
           strspn(line + STAMP_WIDTH + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ- ") >= LABEL_WIDTH;
}

static bool read_spy(struct reader *reader, const char *line)
{
    int64_t *next_offset = reader->state;
    uint8_t bytes[SPLIT_ROW];
    const char *at = line;
    int64_t time = 0;
    if (!*line)
        return true;
    if (!recognises(line) || !read_seconds(&at, &time))
        return refuse(reader, line,
                      "this is not a line of spy://; leave out its options color and raw");
    note_time(reader, time);
    if (!skip(&at, " TX   "))
        return true;
    char *end = NULL;
    const int64_t offset = strtoll(at, &end, 16);
    if (offset != 0 && offset != *next_offset)
        return refuse(reader, at, "a line is missing before this one");
    at = skip_blanks(end);
    const size_t count = read_split_row(&at, bytes);
    *next_offset = offset + (int64_t)count;
    return is_text_column(skip_blanks(at), bytes, count)
               ? emit(reader, bytes, count)
               : refuse(reader, at, "this is not the text of the bytes before it");
}

const struct notation spy_notation = {.description = "the log of pyserial's spy://",
                                      .recognises = recognises,
                                      .read = read_spy,
                                      .state_size = sizeof(int64_t)};
