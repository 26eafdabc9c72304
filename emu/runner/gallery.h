/* What a run leaves under --out: the pictures of each failed golden, and one page that needs no
 * other file. */
#pragma once

#include "emu/runner/result.h"

#define GALLERY_PAGE "index.html"

bool write_gallery(const struct results *results, const char *folder, struct problem *problem);
