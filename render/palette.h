/* How the glass looks to a person, for the window and the terminal. Goldens do not use this. */
#pragma once

#include "emu/base/suggest.h"
#include "render/frame.h"
#include "render/image.h"

struct palette {
    const char *name;
    struct rgb glass, ink;           /* with the backlight at its brightest */
    struct rgb dark_glass, dark_ink; /* by room light alone */
};

/* The first is the default. */
extern const struct palette palettes[];
struct names palette_names(void);

struct shades {
    struct rgb glass, lit;
    struct rgb ink; /* of which an unlit dot shows so many parts in 256 */
    int unlit_share;
};

struct shades palette_shades(const struct palette *palette, const struct frame *frame);
