/* A scenario file, checked whole. Only its text is kept: each step is parsed again when its turn
 * comes, so a long file or a large repeat costs no memory until then. */
#pragma once

#include "emu/port/setup.h"
#include "emu/steps/step.h"

enum { LARGEST_SCENARIO_MIB = 16 };

struct scenario {
    char *folder;
    struct buffer lines; /* each ends in a NUL */
    struct setup setup;
    struct memory memory;
    struct scope scope;
    bool has_host;
    size_t first_step;     /* where the line after the model's starts... */
    int first_step_line;   /* ...and its number */
    struct buffer goldens; /* the images that it names, each ending in a NUL */
    struct buffer bans;    /* a struct wanted_text for each step that bans one */
};

/* A line of a scenario, and its number. */
struct place {
    const char *text;
    int number;
};

/* Each must be followed by scenario_free, whatever it returns. A mistake has its line and column.
 */
bool scenario_load(struct scenario *scenario, const char *path, struct problem *problem);
bool scenario_parse(struct scenario *scenario, const struct buffer *file, const char *folder,
                    struct problem *problem);
void scenario_free(struct scenario *scenario);

/* `text` is NULL past the last line. */
struct place scenario_first(const struct scenario *scenario);
struct place scenario_next(const struct scenario *scenario, struct place place);
struct place scenario_line(const struct scenario *scenario, int number);
bool scenario_step(const struct scenario *scenario, struct place place, struct step *step,
                   struct problem *problem);
