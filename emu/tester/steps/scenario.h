/* A scenario file, checked whole for one of its models. Only its text is kept: each step is parsed
 * again when its turn comes, so a long file or a large repeat costs no memory until then. */
#pragma once

#include "emu/core/module/setup.h"
#include "emu/tester/steps/life.h"
#include "emu/tester/steps/script.h"

/* A scenario's file, which is read once for all its runs. */
struct scenario_file {
    struct buffer text;
    struct included_file *included;
    char *read_error; /* or NULL */
};

struct scenario {
    struct script script;
    struct script_line model_line, first_step, mistake;
    struct buffer models; /* the names on the model line, each ending in a NUL */
    struct setup setup;
    struct memory memory;
    struct scope scope;
    struct surroundings surroundings; /* reserved only if they can be used */
    struct variables variables;       /* theirs, and $ORBEMU_MODEL */
    unsigned flags;                   /* of all its steps */
    struct buffer goldens;            /* the images that it names, each ending in a NUL */
    struct buffer bans;               /* a struct wanted_text for each step that bans one */
};

bool scenario_read_file(const char *path, struct buffer *file, struct problem *problem);

/* Must be followed by scenario_free, whatever it returns. `model` counts from 0 along the model
 * line. A mistake has its line and column. */
bool scenario_parse(struct scenario *scenario, struct scenario_file *file, const char *path,
                    int model, struct problem *problem);
void scenario_free(struct scenario *scenario);

/* Adds the names on the file's model line, each ending in a NUL; none if that has a mistake. */
void scenario_models(struct scenario_file *file, const char *path, struct buffer *names);

bool scenario_step(const struct scenario *scenario, struct script_line line, struct step *step,
                   struct problem *problem);
