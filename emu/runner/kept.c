#include "emu/runner/kept.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/base/walk.h"

static bool copy_file(const char *from, const char *to, mode_t mode)
{
    const int in = open(from, O_RDONLY | O_CLOEXEC);
    const int out = in < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode & 0777);
    ssize_t count = out < 0 ? -1 : 1;
    while (count > 0)
        count = sendfile(out, in, NULL, MIB);
    if (in >= 0)
        close(in);
    return out >= 0 && close(out) == 0 && count == 0;
}

/* Sockets and FIFOs hold nothing to keep. */
static bool copy_entry(const char *from, const struct stat *status, const char *to)
{
    char target[PATH_MAX] = "";
    if (S_ISDIR(status->st_mode))
        return mkdir(to, 0777) == 0;
    if (S_ISLNK(status->st_mode))
        return readlink(from, target, sizeof target - 1) > 0 && symlink(target, to) == 0;
    return !S_ISREG(status->st_mode) || copy_file(from, to, status->st_mode);
}

/* Names that differ only in what is left out are told apart by a number. */
static char *make_destination(const char *out, const char *test)
{
    struct problem unused;
    char *parent = path_join(out, KEPT_FOLDERS);
    char *name = must_format("%.200s", path_name(test));
    for (char *at = name; *at; at++)
        *at = isalnum((unsigned char)*at) || strchr(".-", *at) ? *at : '_';
    make_folders(parent, &unused);
    char *path = path_join(parent, name);
    for (int number = 2; mkdir(path, 0777) != 0 && errno == EEXIST; number++) {
        free(path);
        path = must_format("%s/%s-%d", parent, name, number);
    }
    free(name);
    free(parent);
    return path;
}

struct keeping {
    const char *folder, *out, *test;
    char *kept;
};

static enum walk_on keep_entry(void *context, const char *path, const struct stat *status,
                               int depth)
{
    struct keeping *keeping = context;
    if (depth == 0)
        return WALK_ON;
    keeping->kept = keeping->kept ? keeping->kept : make_destination(keeping->out, keeping->test);
    char *to = must_format("%s%s", keeping->kept, path + strlen(keeping->folder));
    if (!copy_entry(path, status, to))
        say("cannot keep %s: %s", to, strerror(errno));
    free(to);
    return WALK_ON;
}

char *keep_folder(const char *folder, const char *out, const char *test)
{
    struct keeping keeping = {folder, out, test, NULL};
    struct problem problem;
    if (!walk_tree(folder, keep_entry, &keeping, &problem))
        say("%s", problem.text);
    return keeping.kept;
}
