/* A run as a golden film tells it: the actions, the whole screens, and each change of an output, in
 * the order of their times.
 *
 *     the film --> gather.c --> scenes <-- read.c, write.c --> the golden file
 *                                 |
 *                             compare.c, lags.c --> differences --> report.c
 *
 * docs/films.md describes the file and the comparison for users. */
#pragma once

#include "emu/core/film/film.h"
#include "emu/core/report/golden.h"

enum { MOST_SCENES = 50000 };

/* A cell is a character, or this plus its code for a shape that Unicode lacks. */
enum { FIRST_CODED_CELL = 0x110000, MASKED_CELL = 0x2591 };

/* All that a golden film keeps of a screen. It has no padding, so memcmp compares two. */
struct sight {
    uint32_t cells[MAX_ROWS][MAX_COLUMNS];
    struct glyph_set glyphs; /* zeros for those that are not shown */
    bool underline, block;
    uint8_t column, row; /* both 0 while no cursor shows */
};

/* Scenes of one topic are compared with each other. Each output is a topic too, as in "gpo 1". */
#define SCREEN_TOPIC "|"
#define ACTION_TOPIC ">"

struct scene {
    char topic[16];
    char *text;          /* an action's step, or an output's value */
    struct sight *sight; /* for a screen */
    int64_t time;        /* from the film's start */
    int64_t worked;      /* the time that the programs have spent computing by then */
    int line;            /* in its file, once it is read or written */

    /* Only those of a run have these. */
    int64_t order, shot;
    int64_t stood; /* for a screen; NEVER for the last of a host that has ended */
};

/* A zeroed one is empty. */
struct scenes {
    struct scene *each;
    int count;
    int columns, rows;
    bool has_times; /* a host on the machine's clock gives only an order */
    int64_t length;
    int64_t worked; /* by its end */
};

/* Takes over what the scene points to. */
void scenes_add(struct scenes *scenes, struct scene scene);
void scenes_free(struct scenes *scenes);

bool is_screen(const struct scene *scene);
bool is_action(const struct scene *scene);
bool same_scene(const struct scene *a, const struct scene *b);

/* Hides those cells, and whatever only they showed. */
void sight_mask(struct sight *sight, const struct masks *masks);
bool sight_shows_glyph(const struct sight *sight, int slot);
bool sight_is_blank(const struct sight *sight);

/* The same for each screen. Neighbours that have become alike become one. */
void scenes_mask(struct scenes *scenes, const struct masks *masks);

/* gather.c */

/* The part of a film that a golden covers, and how it is to be read. */
struct excerpt {
    struct film *film;
    struct moment start;
    int64_t end;
    const struct masks *masks;
    bool has_times;
    bool has_no_host; /* only steps have written, so every screen is seen */
};

void sight_take(struct sight *sight, const struct excerpt *excerpt, const struct shot *shot);

/* `actions` have the film's own times. False if the excerpt is too long. */
bool scenes_gather(struct scenes *scenes, const struct excerpt *excerpt,
                   const struct scenes *actions, struct problem *problem);

/* Whether the screen was so near to a limit of being seen that another run may not show it. */
bool is_barely_seen(const struct scene *screen, const struct excerpt *excerpt);
