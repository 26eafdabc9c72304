/* strace's output: what a program wrote, to whichever of its descriptors carries commands. */
#include "emu/capture/notation.h"

#include <stdlib.h>
#include <string.h>

enum { DESCRIPTORS = 256, DUMP_ROW = 16 };

static const char cut_short[] = "strace cut this write short; run it with -s 65535";

struct strace {
    char paths[DESCRIPTORS][CHANNEL_NAME]; /* where its open was seen */
    struct channel *cut; /* whose last write is to be taken from the dump below it; or NULL */
    int64_t cut_length, unfinished_length, unfinished_process;
    int cut_line;
    struct channel *unfinished;
};

struct call {
    int64_t process, time;
    const char *name, *rest;
};

static struct call parse_call(const char *at)
{
    struct call call = {.time = NEVER};
    const bool has_bracket = skip(&at, "[pid ");
    at = skip_blanks(at);
    if (strspn(at, DIGITS) && strchr(has_bracket ? "]" : " ", at[strspn(at, DIGITS)]) &&
        at[strspn(at, DIGITS)]) {
        call.process = strtoll(at, NULL, 10);
        at = skip_blanks(at + strspn(at, DIGITS) + 1);
    }
    if (!read_stamp(&at, &call.time))
        call.time = NEVER;
    call.name = skip_blanks(at);
    call.rest = call.name + strspn(call.name, "abcdefghijklmnopqrstuvwxyz_" DIGITS);
    return call;
}

static bool is_named(struct call call, const char *name)
{
    return strncmp(call.name, name, strlen(name)) == 0 && call.name[strlen(name)] == '(';
}

/* What follows the last " = "; or NULL. */
static const char *find_result(const char *at)
{
    const char *result = NULL;
    for (; (at = strstr(at, " = ")); at++)
        result = at + strlen(" = ");
    return result && !strchr(result, '"') ? result : NULL;
}

static bool recognises(const char *line)
{
    const struct call call = parse_call(line);
    return strncmp(line, "strace: ", strlen("strace: ")) == 0 ||
           (call.rest > call.name && *call.rest == '(' &&
            (find_result(call.rest) || strstr(call.rest, "<unfinished")));
}

static void note_fault(struct channel *channel, int line, const char *fault)
{
    channel->fault_line = channel->fault ? channel->fault_line : line;
    channel->fault = channel->fault ? channel->fault : fault;
}

/* A path is the better name: a port may be reopened, and a number reused. */
static struct channel *find_channel(struct reader *reader, const char *at)
{
    const struct strace *strace = reader->state;
    char *end = NULL;
    const long fd = strtol(at, &end, 10);
    char name[CHANNEL_NAME];
    if (*end == '<')
        snprintf(name, sizeof name, "%.*s", (int)strcspn(end + 1, "<>"), end + 1);
    else if (fd >= 0 && fd < DESCRIPTORS && strace->paths[fd][0])
        snprintf(name, sizeof name, "%s", strace->paths[fd]);
    else
        snprintf(name, sizeof name, "descriptor %ld", fd);
    struct channel *channel = channel_named(reader, name, strlen(name));
    if (channel)
        channel->is_unlikely = fd == 1 || fd == 2;
    return channel;
}

/* Adds the call's first string; for writev, each. False if one is damaged. */
static bool read_strings(const char **at, bool takes_all, struct buffer *bytes)
{
    for (const char *open = NULL; (open = strchr(*at, '"'));) {
        for (*at = open + 1; **at != '"';) {
            const int value = !**at ? -1 : skip(at, "\\") ? read_escape(at) : (uint8_t) * (*at)++;
            if (value < 0)
                return false;
            buffer_add_byte(bytes, (uint8_t)value);
        }
        ++*at;
        if (!takes_all || **at == '.')
            break;
    }
    return true;
}

/* The port got as many bytes as the call returned. */
static bool take_write(struct reader *reader, struct call call, struct channel *channel,
                       const char *at, const struct buffer *bytes)
{
    struct strace *strace = reader->state;
    const char *result = find_result(at);
    const int64_t length = (int64_t)bytes->length;
    if (!result && !strstr(at, "<unfinished"))
        return refuse(
            reader, at,
            "this call has no result; other output may be mixed in, which strace -o FILE avoids");
    const int64_t written = result ? later(strtoll(result, NULL, 10), 0) : length + (*at == '.');
    if (written > length) {
        for (int64_t i = 0; i + 1 < length; i++)
            channel->commands += bytes->bytes[i] == 0xFE;
        strace->cut = channel;
        strace->cut_length = written;
        strace->cut_line = reader->number;
        return true;
    }
    if (!result) {
        strace->unfinished = channel;
        strace->unfinished_length = length;
        strace->unfinished_process = call.process;
    }
    return channel_add(reader, channel, bytes->bytes, (size_t)written);
}

static bool read_write(struct reader *reader, struct call call)
{
    struct channel *channel = find_channel(reader, call.rest + 1);
    struct buffer bytes = {0};
    const char *at = call.rest;
    const bool ok = channel &&
                    (read_strings(&at, is_named(call, "writev"), &bytes) ||
                     refuse(reader, at, "this string is damaged")) &&
                    take_write(reader, call, channel, at, &bytes);
    buffer_free(&bytes);
    return ok;
}

static void follow_descriptors(struct strace *strace, struct call call)
{
    const char *result = find_result(call.rest);
    const char *path = strchr(call.rest, '"');
    const bool opens = (is_named(call, "open") || is_named(call, "openat")) && result && path;
    const long fd = opens                     ? strtol(result, NULL, 10)
                    : is_named(call, "close") ? strtol(call.rest + 1, NULL, 10)
                                              : -1;
    if (fd >= 0 && fd < DESCRIPTORS)
        snprintf(strace->paths[fd], sizeof strace->paths[fd], "%.*s",
                 opens ? (int)strcspn(path + 1, "\"") : 0, opens ? path + 1 : "");
}

static void check_resumed(struct reader *reader, struct call call)
{
    struct strace *strace = reader->state;
    const char *result = find_result(call.name);
    if (!strace->unfinished || call.process != strace->unfinished_process)
        return;
    if (result && strtoll(result, NULL, 10) != strace->unfinished_length)
        note_fault(strace->unfinished, reader->number,
                   "this write was interrupted and sent only a part; run strace with -ff");
    strace->unfinished = NULL;
}

/* From -e write=FD. */
static bool read_dump_row(struct reader *reader, const char *at)
{
    struct strace *strace = reader->state;
    uint8_t bytes[DUMP_ROW];
    if (!strace->cut || !skip(&at, " | "))
        return true;
    at = skip_blanks(at + strspn(at, HEX_DIGITS));
    size_t count = read_pairs(&at, bytes, DUMP_ROW / 2);
    count += count == DUMP_ROW / 2 && skip(&at, " ") ? read_pairs(&at, bytes + count, count) : 0;
    strace->cut_length -= (int64_t)count;
    return channel_add(reader, strace->cut, bytes, count);
}

static void end_cut(struct strace *strace)
{
    if (strace->cut && strace->cut_length != 0)
        note_fault(strace->cut, strace->cut_line, cut_short);
    strace->cut = NULL;
}

static bool read_strace(struct reader *reader, const char *line)
{
    const struct call call = parse_call(line);
    if (strncmp(line, " | ", 3) == 0 || strncmp(line, " * ", 3) == 0)
        return read_dump_row(reader, line);
    end_cut(reader->state);
    if (call.time != NEVER)
        note_time(reader, call.time);
    if (is_named(call, "write") || is_named(call, "writev") || is_named(call, "sendto") ||
        is_named(call, "send"))
        return read_write(reader, call);
    if (strncmp(call.name, "<... ", strlen("<... ")) == 0)
        check_resumed(reader, call);
    else if (call.rest > call.name && *call.rest == '(')
        follow_descriptors(reader->state, call);
    else if (*call.name && !strchr("+-", *call.name) &&
             strncmp(line, "strace: ", strlen("strace: ")) != 0)
        return refuse(reader, call.name,
                      "this is not a line of strace; other output may be mixed in, which strace -o "
                      "FILE avoids");
    return true;
}

static bool finish_strace(struct reader *reader)
{
    end_cut(reader->state);
    return channels_finish(reader);
}

const struct notation strace_notation = {
    "strace's output", recognises, read_strace, finish_strace, sizeof(struct strace), NULL};
