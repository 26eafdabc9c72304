/* The golden film's file. Users store these, so each version must be read for ever. */
#pragma once

#include "emu/tester/scenes/scenes.h"

#define FILM_HEADING "orbemu film"

enum { FILM_VERSION = 1, LARGEST_FILM_MIB = 64 };

static const char *const cursor_names[] = {"underline", "block", "both"};

/* The dots that the file has last given for each custom character. */
struct told_glyphs {
    struct glyph_set set;
    bool is_told[CUSTOM_GLYPHS];
};

struct short_text format_film_duration(int64_t duration);

/* Also gives each scene its line. */
void scenes_write(struct scenes *scenes, struct buffer *out);

/* The lines of one scene, with nothing left out for having been said before. */
void scene_write_whole(const struct scenes *scenes, const struct scene *scene, struct buffer *out);

/* `text` is valid UTF-8 with LF line ends. A mistake has its line in the problem. */
bool scenes_read(struct scenes *scenes, const char *text, struct problem *problem);
