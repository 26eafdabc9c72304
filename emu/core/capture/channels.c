#include "emu/core/capture/notation.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/command.h"

struct record {
    int64_t time, channel;
    size_t count;
};

struct channel *channel_named(struct reader *reader, const char *name, size_t length)
{
    struct channels *channels = &reader->channels;
    struct channel fresh = {0};
    snprintf(fresh.name, sizeof fresh.name, "%.*s", (int)length, name);
    const json_t *known = json_object_get(channels->index_by_name, fresh.name);
    if (known)
        return channels->each[json_integer_value(known)];
    if (channels->count == MOST_CHANNELS) {
        refuse(reader, NULL,
               "the log has more than %d sources of bytes; keep only the port's lines",
               MOST_CHANNELS);
        return NULL;
    }
    fresh.index = channels->count++;
    channels->index_by_name = channels->index_by_name ? channels->index_by_name : json_object();
    json_object_set_new_nocheck(channels->index_by_name, fresh.name, json_integer(fresh.index));
    channels->each =
        must_realloc(channels->each, (size_t)channels->count * sizeof(struct channel *));
    channels->each[fresh.index] = memcpy(must_calloc(1, sizeof fresh), &fresh, sizeof fresh);
    return channels->each[fresh.index];
}

void channels_free(struct channels *channels)
{
    if (channels->spool)
        fclose(channels->spool);
    while (channels->count > 0)
        free(channels->each[--channels->count]);
    free(channels->each);
    json_decref(channels->index_by_name);
}

bool channel_add(struct reader *reader, struct channel *channel, const uint8_t *bytes, size_t count)
{
    struct channels *channels = &reader->channels;
    const struct record record = {reader->time, channel->index, count};
    if (count == 0)
        return true;
    for (size_t i = 0; i < count; i++) {
        channel->commands += channel->ends_in_prefix && opcode_exists(bytes[i]);
        channel->ends_in_prefix = bytes[i] == COMMAND_PREFIX;
    }
    channels->spool = channels->spool ? channels->spool : tmpfile();
    return (channels->spool && fwrite(&record, sizeof record, 1, channels->spool) == 1 &&
            fwrite(bytes, count, 1, channels->spool) == 1) ||
           refuse(reader, NULL, "cannot write a temporary file: %s", strerror(errno));
}

static int64_t score(const struct channel *channel)
{
    return 2 * channel->commands + !channel->is_unlikely;
}

static const struct channel *choose(struct reader *reader)
{
    struct channels *channels = &reader->channels;
    const struct channel *best = channels->each[0];
    const struct channel *next = NULL;
    for (int i = 1; i < channels->count; i++) {
        const struct channel *each = channels->each[i];
        next = score(each) > score(best) ? best : !next || score(each) > score(next) ? each : next;
        best = score(each) > score(best) ? each : best;
    }
    if (next && score(next) == score(best)) {
        refuse(reader, NULL, "either %s or %s could be the host's; keep only the lines of one",
               best->name, next->name);
        return NULL;
    }
    if (next)
        snprintf(channels->choice, sizeof channels->choice, "%s, which carries %s", best->name,
                 next->commands   ? "the most commands"
                 : best->commands ? "the commands"
                                  : "text alone");
    return best;
}

static bool replay(struct reader *reader, int64_t chosen)
{
    FILE *spool = reader->channels.spool;
    struct buffer bytes = {0};
    bool is_taken = true;
    bool is_read = fflush(spool) == 0 && fseek(spool, 0, SEEK_SET) == 0;
    for (struct record record;
         is_read && is_taken && fread(&record, sizeof record, 1, spool) == 1;) {
        buffer_truncate(&bytes, 0);
        is_read = fread(buffer_extend(&bytes, record.count), record.count, 1, spool) == 1;
        reader->time = record.time;
        is_taken = !is_read || record.channel != chosen || emit(reader, bytes.bytes, bytes.length);
    }
    buffer_free(&bytes);
    return is_taken && ((is_read && !ferror(spool)) ||
                        refuse(reader, NULL, "cannot use a temporary file: %s", strerror(errno)));
}

bool channels_finish(struct reader *reader)
{
    if (reader->channels.count == 0)
        return refuse(reader, NULL, "the log has no bytes that a host wrote");
    const struct channel *chosen = choose(reader);
    if (chosen && chosen->fault) {
        reader->number = chosen->fault_line;
        return refuse(reader, NULL, "%s", chosen->fault);
    }
    return chosen && (!reader->channels.spool || replay(reader, chosen->index));
}
