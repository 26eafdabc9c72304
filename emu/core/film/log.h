/* A list of timed notes of any length, which forgets the oldest once it is full. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/core/film/moment.h"
#include "protocol/decoder.h"

/* Something that the device did or was told; the note's bytes are those of the event. */
struct wire_note {
    int64_t offset;             /* in the host's bytes */
    uint8_t event;              /* an event_kind */
    uint8_t item_kind, command; /* for EVENT_RECEIVED; the second is an index into `commands` */
    uint8_t key;                /* for a key that went down or up */
    bool is_powered;            /* for EVENT_POWER */
};

enum step_status { STATUS_PASSED, STATUS_FAILED, STATUS_NOT_RUN };

/* A step that has ended; the note's bytes are its text. */
struct step_note {
    enum step_status status;
    int64_t shot; /* the one that it ended on */
};

/* What the host's wall clock showed, in nanoseconds since 1970. */
struct date_note {
    int64_t date;
    bool is_frozen;
};

/* A log holds notes of one kind. Those of a host's output have nothing but their bytes. */
struct note {
    struct moment at;
    uint16_t length, length_before; /* of its bytes, and of those of the note before it */
    union {
        struct wire_note wire;
        struct step_note step;
        struct date_note date;
    };
};

/* A zeroed one is empty, and keeps only its latest note. */
struct log {
    struct buffer records;
    size_t limit;
    size_t last_length;
    bool was_cut;
};

/* A note of a log, with its bytes. `bytes` is NULL past either end, and lasts until the next note
 * is added. */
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
