/* Reads another tool's log, in pieces of any size, and keeps none of its bytes in memory. One
 * notation reads all of a log, or refuses it with the line and the cause. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/number.h"
#include "emu/base/suggest.h"

/* Gets the host's bytes. `time` counts from the log's first, and is NEVER in a log without times.
 * False ends the reading. */
typedef bool byte_sink(void *context, int64_t time, const uint8_t *bytes, size_t count);

struct reader;

/* The names that reader_new takes. */
struct names reader_names(void);
struct reader *reader_new(const char *name, byte_sink *take, void *context);
void reader_free(struct reader *reader);

/* A mistake has its line, and its column if it has one. */
bool reader_feed(struct reader *reader, const uint8_t *text, size_t count, struct problem *problem);
bool reader_finish(struct reader *reader, struct problem *problem);

/* What the log was taken for, and which part of it was the host's ("" if it has but one). */
const char *reader_notation(const struct reader *reader);
const char *reader_choice(const struct reader *reader);

/* Whether the start of a file that is given as raw bytes looks like a log in text. */
bool looks_like_a_log(const uint8_t *start, size_t count);
