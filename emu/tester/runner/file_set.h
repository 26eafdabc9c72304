/* Sets of files, which know a file under any of its names. */
#pragma once

#include <stdbool.h>

/* A zeroed one is empty. */
struct file_set {
    void *root;
};

/* False if the set had the file already. One that does not exist is never in a set. */
bool file_set_add(struct file_set *set, const char *path);
bool file_set_has(const struct file_set *set, const char *path);
void file_set_free(struct file_set *set);
