/* What the last run left under --out, and how it is told from the user's own files.
 *
 * The page is written last, and vouches for the rest: it holds each picture and each found
 * scenario, and names each kept folder. What it does not vouch for is never deleted or replaced. */
#pragma once

#include "emu/base/buffer.h"

#define GALLERY_PAGE "index.html"
#define GALLERY_TITLE "orbemu test"

/* Makes the folder and clears away the last run's files. False, with nothing touched, if something
 * that is not ours is in the way. */
bool out_folder_prepare(const char *folder, struct problem *problem);

/* Whether the file lies beside a page of ours. */
bool is_in_out_folder(const char *path);

/* These add a file's contents to the page, in the form by which they are known again. */
void add_picture_to_page(struct buffer *page, const struct buffer *png);
void add_scenario_to_page(struct buffer *page, const char *text);
