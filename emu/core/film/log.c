#include "emu/core/film/log.h"

#include <string.h>

/* A record is a note and then its bytes. `start` may have wrapped round from below zero. */
static struct entry entry_at(const struct log *log, size_t start)
{
    struct entry entry = {0};
    if (start < log->records.length) {
        memcpy(&entry.note, log->records.bytes + start, sizeof entry.note);
        entry.bytes = log->records.bytes + start + sizeof entry.note;
    }
    return entry;
}

struct entry log_first(const struct log *log)
{
    return entry_at(log, 0);
}

struct entry log_last(const struct log *log)
{
    return entry_at(log, log->records.length - log->last_length - sizeof(struct note));
}

struct entry log_next(const struct log *log, const struct entry *entry)
{
    return entry_at(log, (size_t)(entry->bytes - log->records.bytes) + entry->note.length);
}

struct entry log_previous(const struct log *log, const struct entry *entry)
{
    return entry_at(log, (size_t)(entry->bytes - log->records.bytes) - entry->note.length_before -
                             2 * sizeof(struct note));
}

void log_add(struct log *log, struct note note, const void *bytes)
{
    while (log->records.length > log->limit) {
        buffer_drop_front(&log->records, sizeof note + log_first(log).note.length);
        log->was_cut = true;
    }
    note.length_before = (uint16_t)log->last_length;
    log->last_length = note.length;
    buffer_add(&log->records, &note, sizeof note);
    buffer_add(&log->records, bytes, note.length);
}

void log_extend_last(struct log *log, const void *bytes, size_t count)
{
    struct note note = log_last(log).note;
    note.length = (uint16_t)(log->last_length += count);
    buffer_add(&log->records, bytes, count);
    memcpy(log->records.bytes + log->records.length - note.length - sizeof note, &note,
           sizeof note);
}

void log_free(struct log *log)
{
    buffer_free(&log->records);
}

struct item entry_item(const struct entry *entry)
{
    const enum item_kind kind = entry->note.wire.item_kind;
    const bool has_command = kind == ITEM_COMMAND || kind == ITEM_LOCKED;
    return (struct item){kind, has_command ? &commands[entry->note.wire.command] : NULL,
                         entry->bytes, entry->note.length};
}
