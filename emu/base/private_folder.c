#include "emu/base/private_folder.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/buffer.h"

enum { LONGEST_TEMPORARY_FOLDER = 70 };

/* Its name must suit a socket's address, and LD_PRELOAD. */
bool private_folder_make(struct private_folder *folder, struct problem *problem)
{
    const char *parent = getenv("TMPDIR");
    if (folder->path)
        return true;
    if (!parent || parent[0] != '/' || strlen(parent) > LONGEST_TEMPORARY_FOLDER ||
        strpbrk(parent, " :\n"))
        parent = "/tmp";
    char *name = must_format("%s/orbemu-XXXXXX", parent);
    folder->path = mkdtemp(name) ? realpath(name, NULL) : NULL;
    if (!folder->path)
        problem_set(problem, "cannot make a folder in %s: %s; set TMPDIR", parent, strerror(errno));
    free(name);
    return folder->path != NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

/* A host may have left a folder that it cannot be removed from. */
static int unlock_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)walk;
    if ((kind == FTW_D || kind == FTW_DNR) && (status->st_mode & S_IRWXU) != S_IRWXU)
        chmod(path, S_IRWXU);
    return 0;
}

void private_folder_remove(struct private_folder *folder)
{
    for (int tries = 0; folder->path && tries < 4 && rmdir(folder->path) != 0 && errno == ENOTEMPTY;
         tries++) {
        if (tries)
            nftw(folder->path, unlock_entry, 16, FTW_PHYS | FTW_MOUNT);
        nftw(folder->path, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    }
    free(folder->path);
    folder->path = NULL;
}
