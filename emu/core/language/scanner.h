/* Reads one line of the step language, a token at a time, and puts the blame for a mistake on the
 * column where its token starts. The line must be valid UTF-8. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/suggest.h"

/* What a line is read for. */
struct scope {
    const struct model *model;
    const struct font *font;
    const char *folder; /* where relative paths start */
    bool in_scenario;
    bool may_start_programs; /* as a scenario may, though the line comes from a client */
    /* While a file is checked: what its earlier steps will have done. */
    struct rehearsal *rehearsal;
    const struct key_names *keys;
    struct variables *variables; /* a scenario's own, and those of its `env` steps */
};

struct scanner {
    const char *line, *at;
    const char *token; /* the start of the latest one */
    struct problem *problem;
    const struct scope *scope; /* needed for paths, bytes and text */
};

struct word {
    char text[64];
};

struct scanner scanner_on(const char *line, struct problem *problem);

/* Skips blanks, and marks what follows as the token. True if only a comment is left. */
bool scan_at_end(struct scanner *scanner);

/* These two state a mistake at the token and return false. The second keeps the text that the
 * problem already has. */
bool scan_fail(struct scanner *scanner, const char *format, ...) PRINTF_LIKE(2);
bool scan_blame(struct scanner *scanner);

/* The next word, up to a blank or one of `stops`. Empty at the end; cut short if very long. */
struct word scan_word(struct scanner *scanner, const char *stops);

/* Whether the next word is this one, in any letter case. The second also takes it. */
bool scan_sees(struct scanner *scanner, const char *keyword);
bool scan_keyword(struct scanner *scanner, const char *keyword);

/* Whether what follows is the `within` or `for` that ends a step. */
bool scan_sees_time(struct scanner *scanner);

/* The same, or the `and` before another expectation. */
bool scan_sees_end_of_part(struct scanner *scanner);

/* Returns the index of the next word among the names, or -1. */
int scan_choice(struct scanner *scanner, struct names names, const char *what);

bool scan_number(struct scanner *scanner, const char *what, int64_t min, int64_t max,
                 int64_t *number);
bool scan_duration(struct scanner *scanner, int64_t *duration);
bool scan_switch(struct scanner *scanner, bool *on);

/* A word of a command line. Quotes group; inside double quotes only \" and \\ are escapes. */
bool scan_argument(struct scanner *scanner, struct buffer *argument);

/* Like scan_argument, but without quotes it runs on over blanks, up to `mask`, a time, or
 * an `and` after a name that ends in .png or .film. */
bool scan_path(struct scanner *scanner, char **path);

/* Refuses anything but a comment. */
bool scan_finish(struct scanner *scanner);

/* Writes a word so that scan_argument reads it back. */
void add_quoted_word(struct buffer *out, const char *word);

/* Whether a comment has begun by the end of this part of a line. */
bool ends_in_comment(const char *line);
