/* A sub-command's options and operands. One table gives both the parser and --help. */
#pragma once

#include "emu/core/module/setup.h"

enum { MAX_OPTIONS = 40 };

struct option_help {
    const char *name;
    const char *value; /* what the help calls it; NULL for a flag */
    const char *help;
    char letter; /* of its short form, or 0 */
};

struct arguments;

struct subcommand {
    const char *name;
    const char *usage, *summary, *details;
    const struct option_help *options; /* up to one without a name */
    bool takes_module;
    bool stops_at_operand; /* what follows the first operand is not ours */
    int (*run)(struct arguments *arguments);
};

struct arguments {
    const struct subcommand *subcommand;
    struct setup setup;
    const char *values[MAX_OPTIONS];
    char **operands; /* up to a NULL */
    int operand_count;
    bool after_dashes; /* the operands came after -- */
    bool wants_help;
};

/* `words[0]` is the sub-command's name. */
bool arguments_parse(struct arguments *arguments, const struct subcommand *subcommand, int count,
                     char **words, struct problem *problem);

/* An option's value; "" for a flag that was given; NULL if it was not. */
const char *argument(const struct arguments *arguments, const char *name);

/* Refuses to let an output overwrite an input or another output. Paths may be NULL. */
bool check_distinct_files(const char *const *paths, int count, struct problem *problem);

void print_help(const struct subcommand *subcommand);

/* Says what is wrong and where help is, and returns EXIT_TROUBLE. */
int usage_error(const struct subcommand *subcommand, const char *format, ...) PRINTF_LIKE(2);
