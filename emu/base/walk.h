/* Goes through a tree of files in name order, without following the links in it. */
#pragma once

#include <sys/stat.h>

#include "emu/base/problem.h"

enum walk_on { WALK_ON, WALK_PAST }; /* the second leaves a folder's contents out */

typedef enum walk_on visitor(void *context, const char *path, const struct stat *status, int depth);

/* The root has depth 0, and may be a link. */
bool walk_tree(const char *root, visitor *visit, void *context, struct problem *problem);
