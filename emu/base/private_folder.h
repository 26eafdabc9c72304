/* A temporary folder that is made when it is first needed. */
#pragma once

#include "emu/base/problem.h"

struct private_folder {
    char *path; /* or NULL */
};

bool private_folder_make(struct private_folder *folder, struct problem *problem);
void private_folder_remove(struct private_folder *folder);
