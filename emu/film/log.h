/* A list of timed notes of any length, which forgets the oldest once it is full. */
#pragma once

#include "emu/base/buffer.h"
#include "protocol/decoder.h"

/* When something happened. `order` counts a film's notes, for things that happen at one time. */
struct moment {
    int64_t time, order;
};

struct note {
    struct moment at;
    int64_t number;             /* an offset in the host's bytes, a key, or a step's shot */
    uint8_t kind;               /* an event_kind, or a step_status */
    uint8_t item_kind, command; /* for EVENT_RECEIVED; the second is an index into `commands` */
    uint16_t length, length_before;
};

/* A zeroed one is empty, and keeps only its latest note. */
struct log {
    struct buffer records;
    size_t limit;
    size_t last_length;
    bool was_cut;
};

/* A place in a log. `bytes` is NULL past either end, and lasts until the next note is added. */
struct entry {
    struct note note;
    const uint8_t *bytes;
};

void log_add(struct log *log, struct note note, const void *bytes);
void log_extend_last(struct log *log, const void *bytes, size_t count);
void log_free(struct log *log);

struct entry log_first(const struct log *log);
struct entry log_last(const struct log *log);
struct entry log_next(const struct log *log, const struct entry *entry);
struct entry log_previous(const struct log *log, const struct entry *entry);

/* For a note of EVENT_RECEIVED. */
struct item entry_item(const struct entry *entry);
