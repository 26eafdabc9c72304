/* $NAME and ${NAME} in a host's arguments and in paths, which no shell sees. */
#pragma once

#include "emu/base/buffer.h"

/* NAME=value, up to a NULL. A zeroed one is empty. */
struct variables {
    char **each;
    int count;
};

/* Takes over the text. It replaces an earlier value of that name. */
void variables_add(struct variables *variables, char *text);

/* Adds each of a list that ends in NULL, or is NULL. */
void variables_copy(struct variables *variables, char *const *list);

/* From these, or else from our own environment; NULL if it is in neither. */
const char *variables_get(const struct variables *variables, const char *name);
void variables_free(struct variables *variables);

size_t variable_name_length(const char *at);

/* Adds `text` to `out`, with each variable replaced by what `look_up` gives. Where that gives NULL
 * the variable is left as it is. */
void expand_variables(const char *text, const char *(*look_up)(void *context, const char *name),
                      void *context, struct buffer *out);

/* One that has its value only once a module runs, such as ORBEMU_PORT. */
bool is_our_variable(const char *name);

/* Replaces only those that have their value as soon as a scenario is read, such as ORBEMU_TMP; and
 * none if `variables` is NULL. */
void expand_scenario_variables(const char *text, struct variables *variables, struct buffer *out);
