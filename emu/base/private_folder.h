/* A temporary folder that is made when it is first needed. A file beside it is locked while it is
 * in use, so that a later run can tell the folders that a killed one has left, and remove them. */
#pragma once

#include "emu/base/problem.h"

struct private_folder {
    char *path; /* or NULL */
    int lock;   /* a descriptor; or 0 */
};

bool private_folder_make(struct private_folder *folder, struct problem *problem);
void private_folder_remove(struct private_folder *folder);

/* Leaves the folder to the user, for good. */
void private_folder_keep(struct private_folder *folder);
