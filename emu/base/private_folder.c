#include "emu/base/private_folder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/buffer.h"
#include "emu/base/walk.h"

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

struct removal {
    dev_t file_system;
    struct buffer folders; /* their paths, outermost first, each ending in a NUL */
};

/* What is mounted inside is not ours. A host may have left a folder that it has locked. */
static enum walk_on remove_file(void *context, const char *path, const struct stat *status,
                                int depth)
{
    struct removal *removal = context;
    if (depth == 0)
        removal->file_system = status->st_dev;
    if (!S_ISDIR(status->st_mode)) {
        unlink(path);
        return WALK_ON;
    }
    if (status->st_dev != removal->file_system)
        return WALK_PAST;
    if ((status->st_mode & S_IRWXU) != S_IRWXU)
        chmod(path, S_IRWXU);
    buffer_add(&removal->folders, path, strlen(path) + 1);
    return WALK_ON;
}

static void remove_tree(const char *root)
{
    struct removal removal = {0};
    struct problem unused;
    walk_tree(root, remove_file, &removal, &unused);
    const char *paths = buffer_text(&removal.folders);
    for (size_t start = removal.folders.length; start-- > 0;)
        if (start == 0 || paths[start - 1] == '\0')
            rmdir(paths + start);
    buffer_free(&removal.folders);
}

void private_folder_remove(struct private_folder *folder)
{
    if (folder->path && rmdir(folder->path) != 0 && errno == ENOTEMPTY)
        remove_tree(folder->path);
    free(folder->path);
    folder->path = NULL;
}
