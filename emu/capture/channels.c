#include "emu/capture/notation.h"

#include <errno.h>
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
    for (struct channel *each = channels->each; each < channels->each + channels->count; each++)
        if (strcmp(each->name, fresh.name) == 0)
            return each;
    if (channels->count == MOST_CHANNELS) {
        refuse(reader, NULL,
               "the log has more than %d sources of bytes; keep only the port's lines",
               MOST_CHANNELS);
        return NULL;
    }
    channels->each[channels->count] = fresh;
    return &channels->each[channels->count++];
}

bool channel_add(struct reader *reader, struct channel *channel, const uint8_t *bytes, size_t count)
{
    struct channels *channels = &reader->channels;
    const struct record record = {reader->time, channel - channels->each, count};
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
    const struct channel *best = channels->each;
    const struct channel *next = NULL;
    for (const struct channel *each = best + 1; each < channels->each + channels->count; each++) {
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
    return chosen && (!reader->channels.spool || replay(reader, chosen - reader->channels.each));
}
