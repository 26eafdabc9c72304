/* Compares a run with its golden film.
 *
 * The screens, the actions and each output are compared by themselves, so the order of two things
 * that happened together does not matter. The times between all that matched are compared
 * afterwards, and that is what ties the topics together. */
#pragma once

#include "emu/tester/scenes/scenes.h"

enum difference_kind { CHANGED, ADDED, MISSING, MISTIMED, MISPLACED };

struct difference {
    enum difference_kind kind;
    int64_t time;

    /* For MISTIMED, the two that came after different times; or NULL for the end. */
    const struct scene *expected, *actual;

    /* The last of the topic that matched; for MISTIMED, of any topic. NULL at the start. */
    const struct scene *expected_before, *actual_before;

    /* What came straight after those, or NULL for the end. */
    const struct scene *expected_next, *actual_next;
};

struct comparison {
    const struct scenes *expected, *actual;
    int count;
    struct difference first;
    bool differs[MAX_ROWS][MAX_COLUMNS]; /* in the screens that have changed */
};

/* The two must be of one size. */
void scenes_compare(struct comparison *comparison, const struct scenes *expected,
                    const struct scenes *actual, const struct excerpt *excerpt);

/* report.c */

/* The first difference in its context, and how many others there are. */
void explain_differences(const struct comparison *comparison, const char *path, struct buffer *out);

/* The line of each film at which that one is. */
int line_of_difference(const struct comparison *comparison, bool is_expected);

/* Names the cells that differ, with the `mask` that would cover them; nothing if there are none. */
void suggest_masks(const struct comparison *comparison, struct buffer *out);
