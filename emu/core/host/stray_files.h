/* Files that a host has written among ours.
 *
 * If the folder of an --as path does not exist, the host is shown our stand-in for it. It can enter
 * that folder and write there, and our files are all deleted at the end. */
#pragma once

#include "emu/base/buffer.h"

/* Copies all under `root` that we did not make to the path that the host knew it by. What cannot go
 * there is kept in a new temporary folder. Either way the user is told. `made` is the list that
 * device_tree_make has kept. */
void rescue_stray_files(const char *root, const struct buffer *made);
