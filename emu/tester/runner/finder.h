/* Finds the scenarios under the paths that the user gave, and the goldens that none of them uses.
 */
#pragma once

#include "emu/tester/runner/result.h"

struct path_list {
    char **paths;
    int count;
};

struct findings {
    struct path_list scenarios, images;
};

/* A file is taken as it is. A folder is searched in name order, without its hidden entries. */
bool find_scenarios(char *const *paths, struct findings *findings, struct problem *problem);

/* Adds a line for each, to `out`. */
void list_unused_goldens(const struct findings *findings, const struct results *results,
                         struct buffer *out);

/* Whether it is named as the pictures under --out are. */
bool is_left_by_a_failure(const char *path);
void findings_free(struct findings *findings);
