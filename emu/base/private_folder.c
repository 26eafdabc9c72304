#include "emu/base/private_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/buffer.h"
#include "emu/base/file.h"

enum { LONGEST_TEMPORARY_FOLDER = 70 };

#define LOCK_ENDING ".in-use"

static const char lock_text[] =
    "orbemu removes the folder of this name once this file is unlocked.\n";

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

static void remove_tree(const char *root)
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

/* The text is written under the lock, so a file that has it and is free has lost its owner. */
static int make_lock(const char *folder)
{
    char *path = must_format("%s" LOCK_ENDING, folder);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd >= 0 && (flock(fd, LOCK_EX) != 0 || !write_all(fd, lock_text, strlen(lock_text)))) {
        unlink(path);
        close(fd);
        fd = -1;
    }
    free(path);
    return fd < 0 ? 0 : fd;
}

static bool is_own(const struct stat *status, mode_t kind)
{
    return (status->st_mode & S_IFMT) == kind && status->st_uid == geteuid();
}

static void remove_if_abandoned(const char *lock_path)
{
    char text[sizeof lock_text + 1] = "";
    struct stat status;
    const int fd = open(lock_path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return;
    if (fstat(fd, &status) == 0 && is_own(&status, S_IFREG) &&
        read(fd, text, sizeof lock_text) > 0 && strcmp(text, lock_text) == 0 &&
        flock(fd, LOCK_EX | LOCK_NB) == 0 && fstat(fd, &status) == 0 && status.st_nlink > 0) {
        char *folder =
            must_format("%.*s", (int)(strlen(lock_path) - strlen(LOCK_ENDING)), lock_path);
        if (lstat(folder, &status) == 0 && is_own(&status, S_IFDIR))
            remove_tree(folder);
        unlink(lock_path);
        free(folder);
    }
    close(fd);
}

static void remove_abandoned_folders(const char *parent)
{
    static bool has_looked;
    DIR *folder = has_looked ? NULL : opendir(parent);
    has_looked = true;
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        if (fnmatch("orbemu-??????" LOCK_ENDING, entry->d_name, 0) != 0)
            continue;
        char *path = path_join(parent, entry->d_name);
        remove_if_abandoned(path);
        free(path);
    }
    if (folder)
        closedir(folder);
}

/* Its name must suit a socket's address, and LD_PRELOAD. */
bool private_folder_make(struct private_folder *folder, struct problem *problem)
{
    const char *parent = getenv("TMPDIR");
    if (folder->path)
        return true;
    if (!parent || parent[0] != '/' || strlen(parent) > LONGEST_TEMPORARY_FOLDER ||
        strpbrk(parent, " :\n"))
        parent = "/tmp";
    remove_abandoned_folders(parent);
    char *name = must_format("%s/orbemu-XXXXXX", parent);
    folder->path = mkdtemp(name) ? realpath(name, NULL) : NULL;
    if (folder->path)
        folder->lock = make_lock(folder->path);
    else
        problem_set(problem, "cannot make a folder in %s: %s; set TMPDIR", parent, strerror(errno));
    free(name);
    return folder->path != NULL;
}

void private_folder_keep(struct private_folder *folder)
{
    if (folder->lock) {
        char *path = must_format("%s" LOCK_ENDING, folder->path);
        unlink(path);
        close(folder->lock);
        free(path);
    }
    free(folder->path);
    *folder = (struct private_folder){0};
}

void private_folder_remove(struct private_folder *folder)
{
    if (folder->path && rmdir(folder->path) != 0 && errno == ENOTEMPTY)
        remove_tree(folder->path);
    private_folder_keep(folder);
}
