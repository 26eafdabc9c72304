/* What came of one scenario, in a form that a worker process can send to its parent. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/tester/runner/whereabouts.h"

enum result_status {
    RESULT_PENDING,
    RESULT_PASSED,
    RESULT_FAILED,
    RESULT_BROKEN, /* it, or a file that it needs, cannot be used */
};

/* The texts are foreign and must be escaped wherever they go. */
enum result_part {
    PART_HEADLINE, /* file:line and the step or the cause; one line with no end */
    PART_REPORT,
    PART_OUTPUT,  /* of `screen`, `state` and `watch` */
    PART_UPDATED, /* a line for each golden that was written */
    PART_WRITTEN, /* their paths, each ending in a NUL */
    PART_IMAGES,  /* the paths that it names, each ending in a NUL */
    PART_GOLDEN,  /* the path of the one that failed */
    PART_EXPECTED_PNG,
    PART_ACTUAL_PNG,
    PART_DIFF_PNG,
    PART_EXPECTED_FILM, /* the two golden films, as HTML */
    PART_ACTUAL_FILM,
    PART_ADVICE, /* for a golden that fails straight after it was made */
    PART_FILM,   /* the run's, as the page reads it */
    PART_GIF,
    PART_FOUND_NAME, /* of the file for the next part */
    PART_FOUND_SCENARIO,
    RESULT_PARTS
};

struct result {
    enum result_status status;
    int64_t duration;
    size_t report_shown; /* the part of its report that --debug has printed already */
    struct buffer parts[RESULT_PARTS];
};

struct scenario_file;

/* One run of one scenario, with one of its models. */
struct test_case {
    const char *path;
    char *name; /* the path, and what tells it from the file's other runs */
    int model;
    int repetition; /* from 0 */
    struct scenario_file *file;

    /* For an attempt to shorten what `explore` has found: where each of its lines stood in the
     * user's own files, each ending in a NUL. The last is that of the `explore`. Otherwise NULL. */
    const struct buffer *origins;
};

#define FOUND_ENDING ".found.scn"

struct test_options {
    bool update, strict, in_window;
    const char *out;  /* the folder for what failures leave; or NULL */
    const char *film; /* the page or the GIF of all runs; or NULL */
    bool fails_fast;
    bool debugs;
    int debug_line;                  /* to stop before; or 0 */
    struct whereabouts *whereabouts; /* to keep up to date; or NULL */
};

/* In the order of the report. */
struct results {
    struct test_case *tests;
    struct result *each;
    int count;
    struct scenario_file *files;
    int file_count;
};

const char *result_text(const struct result *result, enum result_part part);

/* Goes through a part that is a list of paths. Start with NULL; NULL is past the last. */
const char *result_next_path(const struct result *result, enum result_part part, const char *path);
int results_count(const struct results *results, enum result_status status);

void result_pack(const struct result *result, int index, struct buffer *out);

/* Moves one from the front of `in` to its index. False while it is not all there. */
bool result_unpack(struct buffer *in, struct results *results);
void result_swap_part(struct result *a, struct result *b, enum result_part part);
void result_free(struct result *result);
