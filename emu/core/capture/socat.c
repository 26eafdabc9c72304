/* socat -x: a heading with the direction, the time and the length, and then the bytes. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

struct block {
    struct channel *channel;
    int64_t missing;
};

static bool is_heading(const char *line)
{
    return (line[0] == '>' || line[0] == '<') && line[1] == ' ' && strstr(line, " length=");
}

static bool is_notice(const char *line)
{
    return line[0] != ' ' && strstr(line, " socat[");
}

static bool recognises(const char *line)
{
    return is_heading(line) || is_notice(line);
}

static bool block_is_whole(struct reader *reader)
{
    const struct block *block = reader->state;
    return block->missing == 0 || refuse(reader, NULL,
                                         "%lld bytes of the block above are missing; socat needs "
                                         "-x, since -v alone shows them as dots",
                                         (long long)block->missing);
}

static bool read_heading(struct reader *reader, const char *line)
{
    struct block *block = reader->state;
    const char *at = line + 2;
    const char *point = strchr(line, '.');
    int64_t time = 0;
    if (read_stamp(&at, &time)) { /* version 1.7.4 prints microseconds in nine digits */
        const bool is_padded =
            point && strspn(point + 1, DIGITS) == 9 && time % SECOND < MILLISECOND;
        note_time(reader, is_padded ? time - time % SECOND + time % SECOND * MICROSECOND : time);
    }
    const char *name = line[0] == '>' ? "the direction >" : "the direction <";
    block->channel = channel_named(reader, name, strlen(name));
    block->channel->is_unlikely = line[0] == '<';
    block->missing = later(strtoll(strstr(line, " length=") + strlen(" length="), NULL, 10), 0);
    return true;
}

static bool read_socat(struct reader *reader, const char *line)
{
    struct block *block = reader->state;
    uint8_t bytes[LONGEST_ROW];
    const char *at = line;
    if (is_heading(line))
        return block_is_whole(reader) && read_heading(reader, line);
    if (!*line || strcmp(line, "--") == 0 || is_notice(line))
        return true;
    if (!skip(&at, " ") || !block->missing)
        return block_is_whole(reader) && refuse(reader, line, "this is not a line of socat -x");
    for (size_t count = 0;
         (count = read_pairs(&at, bytes, (size_t)earlier(block->missing, LONGEST_ROW)));) {
        block->missing -= (int64_t)count;
        if (!channel_add(reader, block->channel, bytes, count))
            return false;
    }
    return !*at || *at == ' ' || refuse(reader, at, "this does not fit the length in the heading");
}

static bool finish_socat(struct reader *reader)
{
    return block_is_whole(reader) && channels_finish(reader);
}

const struct notation socat_notation = {.description = "socat's output",
                                        .recognises = recognises,
                                        .read = read_socat,
                                        .finish = finish_socat,
                                        .state_size = sizeof(struct block)};
