/* The labels' fonts, at the size of the current zoom. */
#pragma once

#include <SDL_ttf.h>

#include "emu/window/paint.h"

enum face { FACE_TINY, FACE_PLAIN, FACE_BOLD, FACE_KEY, FACE_MONO, FACE_COUNT };
enum align { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT };

struct lettering {
    TTF_Font *fonts[FACE_COUNT];
};

struct pen {
    SDL_Surface *surface;
    const struct lettering *lettering;
    enum face face;
    struct rgb color;
    enum align align;
};

bool lettering_open(struct lettering *lettering, struct problem *problem);
void lettering_zoom(const struct lettering *lettering, float zoom);
void lettering_close(struct lettering *lettering);

/* One line, in the middle of the box's height and cut off at its sides. Returns its width. */
int write_line(struct pen pen, struct box box, const char *text);

/* Wrapped, from the top of the box. Returns its height. */
int write_paragraph(struct pen pen, struct box box, const char *text);
