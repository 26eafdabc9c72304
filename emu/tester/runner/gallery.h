/* What a run leaves under --out: the pictures of each failed golden, and one page that needs no
 * other file. */
#pragma once

#include "emu/tester/runner/out_folder.h"
#include "emu/tester/runner/result.h"

/* Adds a line to `notes` for each scenario that it writes. */
bool write_gallery(const struct results *results, const char *folder, struct buffer *notes,
                   struct problem *problem);

/* Writes the films of all runs as one page, or that of the only run as a GIF. */
bool write_films(const struct results *results, const char *path, struct problem *problem);
