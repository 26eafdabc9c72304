#include "emu/base/remove_tree.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A host may make paths that are too long to name, so all goes by descriptors. The folders in a
 * folder are moved up to the top before it is removed, and so no more than two are ever open. */
struct removal {
    int top;
    dev_t file_system; /* what is mounted inside is not ours */
    unsigned long moved;
    bool has_progress;
};

/* A host may have left a folder that it has locked. Gives NULL for anything else. */
static DIR *open_folder(const struct removal *removal, int parent, const char *name)
{
    struct stat status;
    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISDIR(status.st_mode) ||
        status.st_dev != removal->file_system)
        return NULL;
    if ((status.st_mode & S_IRWXU) != S_IRWXU)
        fchmodat(parent, name, S_IRWXU, 0);
    const int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    return fd < 0 ? NULL : fdopendir(fd);
}

static const char *next_name(DIR *folder)
{
    const struct dirent *entry = readdir(folder);
    while (entry && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0))
        entry = readdir(folder);
    return entry ? entry->d_name : NULL;
}

static void remove_or_move_up(struct removal *removal, int parent, const char *name)
{
    char new_name[32];
    DIR *folder = open_folder(removal, parent, name);
    snprintf(new_name, sizeof new_name, ".moved-%lu", ++removal->moved);
    if (folder)
        closedir(folder);
    if (folder ? renameat(parent, name, removal->top, new_name) == 0
               : unlinkat(parent, name, 0) == 0)
        removal->has_progress = true;
}

static void remove_from_top(struct removal *removal, const char *name)
{
    DIR *folder = open_folder(removal, removal->top, name);
    for (const char *inner = NULL; folder && (inner = next_name(folder));)
        remove_or_move_up(removal, dirfd(folder), inner);
    if (folder)
        closedir(folder);
    if (unlinkat(removal->top, name, folder ? AT_REMOVEDIR : 0) == 0)
        removal->has_progress = true;
}

void remove_tree(const char *root)
{
    struct stat status = {0};
    lstat(root, &status);
    struct removal removal = {.file_system = status.st_dev, .has_progress = true};
    DIR *top = open_folder(&removal, AT_FDCWD, root);
    while (top && removal.has_progress) {
        removal.top = dirfd(top);
        removal.has_progress = false;
        rewinddir(top);
        for (const char *name = NULL; (name = next_name(top));)
            remove_from_top(&removal, name);
    }
    if (top)
        closedir(top);
    rmdir(root);
}
