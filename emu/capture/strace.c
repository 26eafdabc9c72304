/* strace's output: what a program wrote, to whichever of its descriptors carries commands. */
#include "emu/capture/notation.h"

#include <stdlib.h>
#include <string.h>

enum { DESCRIPTORS = 512, UNFINISHED = 32 };

static const char cut_short[] = "strace cut this write short; run it with -s 65535";

struct strace {
    struct descriptor {
        int64_t process, fd;
        char name[CHANNEL_NAME];
    } open[DESCRIPTORS]; /* those whose making was seen, the latest last */
    int open_count;
    int64_t first_process;
    bool has_begun;
    struct channel *cut; /* whose last write is to be taken from the dump below it; or NULL */
    int64_t cut_length;
    int cut_line;
    struct unfinished {
        struct channel *channel; /* NULL in a free one */
        int64_t process, length;
    } unfinished[UNFINISHED];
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
    at = skip_blanks(at);
    call.name = *at == '[' && strchr(at, ']') ? skip_blanks(strchr(at, ']') + 1) : at; /* -i */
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

/* A process has its own descriptors, else those that it inherited, else those of another thread. */
static void name_descriptor(const struct strace *strace, int64_t process, int64_t fd,
                            char name[CHANNEL_NAME])
{
    int best = 0;
    snprintf(name, CHANNEL_NAME, "descriptor %lld", (long long)fd);
    for (const struct descriptor *each = strace->open; each < strace->open + strace->open_count;
         each++) {
        const int kinship = each->process == process                 ? 3
                            : each->process == strace->first_process ? 2
                                                                     : fd > 2;
        if (each->fd == fd && kinship && kinship >= best) {
            memcpy(name, each->name, CHANNEL_NAME);
            best = kinship;
        }
    }
}

/* A path is the better name: a port may be reopened or duplicated, and a number reused. */
static struct channel *find_channel(struct reader *reader, struct call call)
{
    char *end = NULL;
    char name[CHANNEL_NAME];
    name_descriptor(reader->state, call.process, strtol(call.rest + 1, &end, 10), name);
    if (*end == '<')
        snprintf(name, sizeof name, "%.*s", (int)strcspn(end + 1, "<>"), end + 1);
    struct channel *channel = channel_named(reader, name, strlen(name));
    if (channel)
        channel->is_unlikely =
            strcmp(name, "descriptor 1") == 0 || strcmp(name, "descriptor 2") == 0;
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
        struct unfinished *slot = strace->unfinished;
        while (slot->channel && slot < strace->unfinished + UNFINISHED - 1)
            slot++;
        *slot = (struct unfinished){channel, call.process, length};
    }
    return channel_add(reader, channel, bytes->bytes, (size_t)written);
}

static bool read_write(struct reader *reader, struct call call)
{
    struct channel *channel = find_channel(reader, call);
    struct buffer bytes = {0};
    const char *at = call.rest;
    const bool ok = channel &&
                    (read_strings(&at, is_named(call, "writev"), &bytes) ||
                     refuse(reader, at, "this string is damaged")) &&
                    take_write(reader, call, channel, at, &bytes);
    buffer_free(&bytes);
    return ok;
}

static void forget_descriptor(struct strace *strace, int64_t process, int64_t fd)
{
    int kept = 0;
    for (int i = strace->open_count == DESCRIPTORS; i < strace->open_count; i++)
        if (strace->open[i].process != process || strace->open[i].fd != fd)
            strace->open[kept++] = strace->open[i];
    strace->open_count = kept;
}

static void follow_descriptors(struct strace *strace, struct call call)
{
    const char *result = find_result(call.rest);
    const char *path = strchr(call.rest, '"');
    const int64_t given = strtol(call.rest + 1, NULL, 10);
    struct descriptor made = {call.process, result ? strtol(result, NULL, 10) : -1, ""};
    if (is_named(call, "close"))
        forget_descriptor(strace, call.process, given);
    else if ((is_named(call, "open") || is_named(call, "openat")) && path)
        snprintf(made.name, sizeof made.name, "%.*s", (int)strcspn(path + 1, "\""), path + 1);
    else if (strncmp(call.name, "dup", 3) == 0 ||
             (strncmp(call.name, "fcntl", 5) == 0 && strstr(call.rest, "F_DUPFD")))
        name_descriptor(strace, call.process, given, made.name);
    else if (is_named(call, "socket") || strncmp(call.name, "accept", 6) == 0)
        snprintf(made.name, sizeof made.name, "socket %lld", (long long)made.fd);
    if (made.fd < 0 || !made.name[0])
        return;
    forget_descriptor(strace, call.process, made.fd);
    strace->open[strace->open_count++] = made;
}

static void check_resumed(struct reader *reader, struct call call)
{
    struct strace *strace = reader->state;
    const char *result = find_result(call.name);
    for (struct unfinished *each = strace->unfinished; each < strace->unfinished + UNFINISHED;
         each++) {
        if (!each->channel || each->process != call.process)
            continue;
        if (result && strtoll(result, NULL, 10) != each->length)
            note_fault(each->channel, reader->number,
                       "this write was interrupted and sent only a part; run strace with -ff");
        each->channel = NULL;
    }
}

/* From -e write=FD. */
static bool read_dump_row(struct reader *reader, const char *at)
{
    struct strace *strace = reader->state;
    uint8_t bytes[SPLIT_ROW];
    if (!strace->cut || !skip(&at, " | "))
        return true;
    at = skip_blanks(at + strspn(at, HEX_DIGITS));
    const size_t count = read_split_row(&at, bytes);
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
    struct strace *strace = reader->state;
    end_cut(strace);
    strace->first_process = strace->has_begun ? strace->first_process : call.process;
    strace->has_begun = true;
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
