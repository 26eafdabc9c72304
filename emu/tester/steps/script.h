/* The lines of a scenario, with those of each file that it includes in their place. */
#pragma once

#include "emu/tester/steps/step.h"

enum { LARGEST_SCENARIO_MIB = 16 };

struct source;

/* A line, and its number in its file. `text` is NULL past the last. */
struct script_line {
    const char *text;
    int number;
    const struct source *source;
};

/* A `cd`, which holds for the lines after it in its file. */
struct folder_change {
    const char *line;
    char *folder;
};

struct source {
    char *path, *folder;
    struct buffer lines;            /* each ends in a NUL */
    struct script_line included_at; /* empty for the scenario itself */
    struct folder_change *changes;
    int change_count;
    struct source *next;
};

/* What a scenario includes, as it was first read. All its runs then get the same text. */
struct included_file {
    char *path;
    struct buffer content;
    struct included_file *next;
};

void included_files_free(struct included_file *first);

/* A zeroed one is empty. */
struct script {
    struct included_file **known; /* the start of a list, which it adds to; or NULL */
    struct source *sources;
    int source_count;
    size_t size;
};

/* `content` is that of the file at `path`. A mistake has its line, and its column in the problem.
 */
bool script_read(struct script *script, const char *path, const struct buffer *content,
                 struct script_line *mistake, struct problem *problem);
void script_free(struct script *script);

struct script_line script_first(const struct script *script);
struct script_line script_next(struct script_line line);

/* The first line that is neither blank nor an `include` or a `cd`. */
struct script_line script_opening(const struct script *script);

/* Adds " (included from FILE:LINE)", for each file on the way to the line. */
void add_inclusions(struct buffer *out, struct script_line line);

/* Adds its number, after its file's name if that was included. */
void add_line_place(struct buffer *out, struct script_line line);

/* Where the line's relative paths start. */
const char *script_folder(struct script_line line);

/* False for a blank line or a comment, and for `include` and `cd`, which only lead to steps. */
bool script_has_step(struct script_line line);

/* The line without its indent, as messages show it. */
const char *script_step_text(struct script_line line);
