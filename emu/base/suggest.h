/* Finds the name that a user probably meant. */
#pragma once

#include <stddef.h>

#include "emu/base/problem.h"

/* The names in a table whose rows each begin with a `const char *`. */
struct names {
    const void *rows;
    size_t row_size;
    int count;
};

#define NAMES_OF(table) ((struct names){(table), sizeof((table)[0]), COUNT_OF(table)})

const char *names_at(struct names names, int index);

/* Ignores letter case. Returns the index, or -1. */
int names_find(struct names names, const char *word);

/* How many slips of the finger lie between them. */
int name_distance(const char *word, const char *name);

/* The closest name, or NULL if none is close. */
const char *names_nearest(struct names names, const char *word);

/* Like names_find, but a miss is explained: `unknown <what> "x"; did you mean "y"?` */
int names_choose(struct names names, const char *word, const char *what, struct problem *problem);
