/* What a run leaves under --out: the pictures of each failed golden, and one page that needs no
 * other file. */
#ifndef EMU_RUNNER_GALLERY_H
#define EMU_RUNNER_GALLERY_H

#include "emu/runner/result.h"

#define GALLERY_PAGE "index.html"

bool write_gallery(const struct results *results, const char *folder, struct problem *problem);

#endif
