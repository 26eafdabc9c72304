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
#include "emu/base/remove_tree.h"

enum { LONGEST_TEMPORARY_FOLDER = 70 };

#define LOCK_ENDING ".in-use"

static const char lock_text[] =
    "orbemu removes the folder of this name once this file is unlocked.\n";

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
