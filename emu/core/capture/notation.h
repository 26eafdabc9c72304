/* What the notations share. Each is a row, in a file of its own. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "emu/core/capture/reader.h"

enum {
    LONGEST_LOG_LINE = 1024 * 1024,
    LONGEST_ROW = 256,
    MOST_CHANNELS = 100000,
    CHANNEL_NAME = 120
};

struct notation {
    const char *description;
    bool (*recognises)(const char *first_line);
    bool (*read)(struct reader *reader, const char *line);
    bool (*finish)(struct reader *reader); /* or NULL */
    size_t state_size;
    const char *cuts_before;      /* a line of any length may be cut before one of these; or NULL */
    void (*release)(void *state); /* frees what the state holds; or NULL */
};

extern const struct notation strace_notation, socat_notation, spy_notation, sigrok_notation,
    csv_notation, dump_notation, string_notation, list_notation;

/* Descriptors or directions, of which only the end of the log can tell which is the host's. Their
 * bytes wait in a file meanwhile. */
struct channels {
    FILE *spool;
    struct channel {
        char name[CHANNEL_NAME];
        int64_t commands;
        bool is_unlikely, ends_in_prefix;
        int fault_line; /* of the first mistake that matters only if it is chosen; or 0 */
        const char *fault;
        int index;
    } * *each;
    json_t *index_by_name;
    int count;
    char choice[2 * CHANNEL_NAME];
};

struct reader {
    byte_sink *take;
    void *context;
    const struct notation *notation; /* NULL until the first line has shown it */
    int base;                        /* of bare numbers in a list; 0 until it is known */
    void *state;                     /* the notation's own, which starts zeroed */
    struct problem *problem;

    struct buffer line;
    int number, columns_before;
    bool is_cut, is_continued; /* the line goes on after this piece; or began before it */
    uint64_t seen;
    int64_t bytes_repeated; /* that a dump's * lines have stood for */
    bool is_wide, after_return;

    int64_t time, first_time; /* the latest stamp, and the first; NEVER without any */
    struct channels channels;

    /* A first line that no notation reads may be the title over a spreadsheet's table. */
    bool may_be_title, is_below_title;
    struct buffer held;           /* that line's bytes, until it has proved to be no title */
    struct problem title_problem; /* what is wrong with it otherwise */
};

/* Says what is wrong at that place in the line, which may be NULL. Returns false. */
bool refuse(struct reader *reader, const char *at, const char *format, ...) PRINTF_LIKE(3);
bool emit(struct reader *reader, const uint8_t *bytes, size_t count);

/* words.c */
#define BLANKS " \t"
#define DIGITS "0123456789"
#define HEX_DIGITS "0123456789abcdefABCDEF"

const char *skip_blanks(const char *at);

/* Moves past `text` if it comes next. */
bool skip(const char **at, const char *text);

/* Reads 12.5 as nanoseconds. */
bool read_seconds(const char **at, int64_t *time);

/* Reads a time of day with or without a date before it, or seconds with a fraction. */
bool read_stamp(const char **at, int64_t *time);

/* Takes a stamp as the time of the bytes that follow. */
void note_time(struct reader *reader, int64_t time);

/* Reads pairs of hex digits that single blanks part, and returns how many. */
size_t read_pairs(const char **at, uint8_t *bytes, size_t most);

/* The same for a row of a dump that has a second blank in its middle. */
enum { SPLIT_ROW = 16 };
size_t read_split_row(const char **at, uint8_t bytes[SPLIT_ROW]);

/* Reads what follows a backslash in C or Python. -1 if it is no escape. */
int read_escape(const char **at);

/* Whether `text` is these bytes as a dump's last column shows them. */
bool is_text_column(const char *text, const uint8_t *bytes, size_t count);

/* lookalikes.c */
int count_words(const char *line, size_t width, const char *digits);
bool starts_with_label(const char *line);
bool refuse_lookalike(struct reader *reader, const char *line);
bool is_pascal(const char *at, bool is_first);

/* channels.c. The first gives NULL, with a problem, if there are too many. */
struct channel *channel_named(struct reader *reader, const char *name, size_t length);
bool channel_add(struct reader *reader, struct channel *channel, const uint8_t *bytes,
                 size_t count);
bool channels_finish(struct reader *reader);
void channels_free(struct channels *channels);
