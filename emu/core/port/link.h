/* The symbolic link that gives a pty a stable name. */
#pragma once

#include "emu/base/problem.h"

struct link {
    char *path, *target;
    int claim; /* held for as long as this process lives, however it ends */
};

/* Takes the name, unless a live emulator or anything that is not ours has it. */
bool link_claim(struct link *link, const char *path, struct problem *problem);
bool link_point(struct link *link, const char *target, struct problem *problem);

/* Removes the link if it is still ours. Safe on a zeroed one. */
void link_release(struct link *link);
