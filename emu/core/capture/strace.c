/* strace's output: what a program wrote, to whichever of its descriptors carries commands. */
#include "emu/core/capture/notation.h"

#include <stdlib.h>
#include <string.h>

#include "emu/core/capture/descriptors.h"

static const char cut_short[] = "strace cut this write short; run it with -s 65535";
static const char unfinished_mark[] = " <unfinished ...>";

struct strace {
    struct descriptors descriptors;
    /* With -f, another thread's call splits a line in two. This has the first halves, by process.
     */
    json_t *unfinished;
    struct channel *cut; /* whose last write is to be taken from the dump below it; or NULL */
    int64_t cut_length;
    int cut_line;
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

/* A path is the better name: a port may be reopened or duplicated, and a number reused. */
static struct channel *find_channel(struct reader *reader, struct call call)
{
    char *end = NULL;
    char name[CHANNEL_NAME];
    struct strace *strace = reader->state;
    descriptors_name(&strace->descriptors, call.process, strtol(call.rest + 1, &end, 10), name);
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

/* The port got as many bytes as the call returned. One that never returned, because its process
 * ended meanwhile, counts as whole. */
static bool take_write(struct reader *reader, struct channel *channel, const char *at,
                       const struct buffer *bytes)
{
    struct strace *strace = reader->state;
    const char *result = find_result(at);
    const int64_t length = (int64_t)bytes->length;
    if (!result)
        return refuse(
            reader, NULL,
            "this call has no result; other output may be mixed in, which strace -o FILE avoids");
    const bool has_returned = *result != '?' || strstr(result, "ERESTART");
    const int64_t written =
        has_returned ? later(strtoll(result, NULL, 10), 0) : length + (*at == '.');
    if (written <= length)
        return channel_add(reader, channel, bytes->bytes, (size_t)written);
    for (int64_t i = 0; i + 1 < length; i++)
        channel->commands += bytes->bytes[i] == 0xFE;
    strace->cut = channel;
    strace->cut_length = written;
    strace->cut_line = reader->number;
    return true;
}

static bool read_write(struct reader *reader, struct call call)
{
    struct channel *channel = find_channel(reader, call);
    struct buffer bytes = {0};
    const char *at = call.rest;
    const bool ok = channel &&
                    (read_strings(&at, is_named(call, "writev"), &bytes) ||
                     refuse(reader, NULL, "a string in this call is damaged")) &&
                    take_write(reader, channel, at, &bytes);
    buffer_free(&bytes);
    return ok;
}

static bool is_among(struct call call, const char *const *names)
{
    while (*names && !is_named(call, *names))
        names++;
    return *names;
}

static bool starts_process(struct call call)
{
    return is_among(call, (const char *const[]){"clone", "clone3", "fork", "vfork", NULL});
}

/* pipe and socketpair give theirs in brackets. */
static void note_pair(struct descriptors *descriptors, struct call call)
{
    const char *first = strchr(call.rest, '[');
    const char *second = first ? strstr(first, ", ") : NULL;
    if (!second)
        return;
    descriptors_set(descriptors, call.process, strtol(first + 1, NULL, 10), "a pipe");
    descriptors_set(descriptors, call.process, strtol(second + 1, NULL, 10), "a pipe");
}

static void follow_descriptors(struct descriptors *descriptors, struct call call)
{
    const char *result = find_result(call.rest);
    const char *path = strchr(call.rest, '"');
    const int64_t made = result && strchr(DIGITS, *result) ? strtoll(result, NULL, 10) : -1;
    char name[CHANNEL_NAME] = "";
    if (made < 0)
        return;
    if (starts_process(call))
        descriptors_inherit(descriptors, call.process, made, strstr(call.rest, "CLONE_FILES"));
    else if (is_among(call, (const char *const[]){"pipe", "pipe2", "socketpair", NULL}))
        note_pair(descriptors, call);
    else if (is_among(call, (const char *const[]){"open", "openat", "openat2", "creat", NULL}) &&
             path)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(path + 1, "\""), path + 1);
    else if (strncmp(call.name, "dup", 3) == 0 ||
             (strncmp(call.name, "fcntl", 5) == 0 && strstr(call.rest, "F_DUPFD")))
        descriptors_name(descriptors, call.process, strtol(call.rest + 1, NULL, 10), name);
    else if (is_among(call, (const char *const[]){"socket", "accept", "accept4", NULL}))
        snprintf(name, sizeof name, "socket %lld", (long long)made);
    else if (is_among(call, (const char *const[]){"eventfd", "eventfd2", "memfd_create", NULL}))
        snprintf(name, sizeof name, "descriptor %lld", (long long)made);
    if (name[0])
        descriptors_set(descriptors, call.process, made, name);
}

static bool read_whole_call(struct reader *reader, struct call call)
{
    struct strace *strace = reader->state;
    if (is_among(call, (const char *const[]){"write", "writev", "sendto", "send", NULL}))
        return read_write(reader, call);
    follow_descriptors(&strace->descriptors, call);
    return true;
}

/* Calls in two halves */

static void keep_first_half(struct strace *strace, struct call call, const char *end)
{
    strace->unfinished = strace->unfinished ? strace->unfinished : json_object();
    json_object_set_new(strace->unfinished, number_as_key(call.process).text,
                        json_stringn_nocheck(call.name, (size_t)(end - call.name)));
}

/* On a terminal, strace gives no number while there is only one process. */
static const char *find_first_half(const struct strace *strace, struct short_text *key)
{
    void *only =
        json_object_size(strace->unfinished) == 1 ? json_object_iter(strace->unfinished) : NULL;
    if (!json_object_get(strace->unfinished, key->text))
        snprintf(key->text, sizeof key->text, "%s",
                 only && strcmp(key->text, "0") == 0 ? json_object_iter_key(only) : "0");
    return json_string_value(json_object_get(strace->unfinished, key->text));
}

static bool finish_call(struct reader *reader, int64_t process, const char *second_half)
{
    struct strace *strace = reader->state;
    struct short_text key = number_as_key(process);
    const char *first_half = find_first_half(strace, &key);
    if (!first_half)
        return true; /* it began before the log did */
    char *whole = must_format("%s%s", first_half, second_half);
    struct call call = parse_call(whole);
    call.process = process;
    json_object_del(strace->unfinished, key.text);
    const bool ok = read_whole_call(reader, call);
    free(whole);
    return ok;
}

/* A new process may make its first call before the call that started it has returned. */
static void meet_process(struct strace *strace, int64_t process)
{
    const char *key = NULL;
    json_t *first_half = NULL;
    if (descriptors_know(&strace->descriptors, process))
        return;
    json_object_foreach(strace->unfinished, key, first_half)
    {
        const struct call call = parse_call(json_string_value(first_half));
        if (starts_process(call))
            descriptors_inherit(&strace->descriptors, strtoll(key, NULL, 10), process,
                                strstr(call.rest, "CLONE_FILES"));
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

/* A descriptor is free for another thread from the start of its close. */
static bool read_call(struct reader *reader, struct call call)
{
    struct strace *strace = reader->state;
    const size_t length = strlen(call.name);
    const char *mark =
        call.name + (length > strlen(unfinished_mark) ? length - strlen(unfinished_mark) : 0);
    if (is_named(call, "close"))
        descriptors_close(&strace->descriptors, call.process, strtol(call.rest + 1, NULL, 10));
    if (strcmp(mark, unfinished_mark) != 0)
        return read_whole_call(reader, call);
    keep_first_half(strace, call, mark);
    return true;
}

static bool read_strace(struct reader *reader, const char *line)
{
    const struct call call = parse_call(line);
    const char *resumed = strstr(call.name, " resumed>");
    if (strncmp(line, " | ", 3) == 0 || strncmp(line, " * ", 3) == 0)
        return read_dump_row(reader, line);
    struct strace *strace = reader->state;
    end_cut(strace);
    if (call.time != NEVER)
        note_time(reader, call.time);
    if (!*call.name || *call.name == '-' || strncmp(line, "strace: ", strlen("strace: ")) == 0)
        return true;
    if (strncmp(call.name, "<... ", strlen("<... ")) == 0 && resumed)
        return finish_call(reader, call.process, resumed + strlen(" resumed>"));
    meet_process(strace, call.process);
    if (*call.name == '+') {
        descriptors_forget(&strace->descriptors, call.process);
        return true;
    }
    if (call.rest > call.name && *call.rest == '(')
        return read_call(reader, call);
    return refuse(reader, call.name,
                  "this is not a line of strace; other output may be mixed in, which strace -o "
                  "FILE avoids");
}

static bool finish_strace(struct reader *reader)
{
    struct strace *strace = reader->state;
    for (void *left = NULL; (left = json_object_iter(strace->unfinished));) {
        end_cut(strace);
        if (!finish_call(reader, strtoll(json_object_iter_key(left), NULL, 10), ") = ?"))
            return false;
    }
    end_cut(strace);
    return channels_finish(reader);
}

static void release(void *state)
{
    struct strace *strace = state;
    descriptors_free(&strace->descriptors);
    json_decref(strace->unfinished);
}

const struct notation strace_notation = {.description = "strace's output",
                                         .recognises = recognises,
                                         .read = read_strace,
                                         .finish = finish_strace,
                                         .state_size = sizeof(struct strace),
                                         .release = release};
