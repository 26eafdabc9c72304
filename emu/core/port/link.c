#include "emu/core/port/link.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/number.h"

static const char pty_folder[] = "/dev/pts/";

/* The nanoseconds of our links' modification time, which tell them from another program's. */
enum { OUR_MARK = 999404025 };

/* A lock on one byte of the folder, chosen by the link's name. It leaves no file behind, is freed
 * even by kill -9, and is seen from every container that shares the folder. Returns its descriptor,
 * or -1. */
static int take_claim(const char *path)
{
    char *folder = path_folder(path);
    const int claim = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(folder);
    uint64_t hash = 0;
    for (const char *at = path_name(path); *at; at++)
        hash = hash * 1099511628211U + (uint8_t)*at;
    struct flock ours = {.l_type = F_RDLCK, .l_start = (off_t)(hash % INT32_MAX), .l_len = 1};
    struct flock other = ours;
    other.l_type = F_WRLCK;
    if (claim < 0 || fcntl(claim, F_OFD_SETLK, &ours) != 0 ||
        fcntl(claim, F_OFD_GETLK, &other) != 0 || other.l_type == F_UNLCK)
        return claim;
    close(claim);
    errno = EADDRINUSE;
    return -1;
}

static bool read_target(const char *path, char target[PATH_MAX])
{
    const ssize_t length = readlink(path, target, PATH_MAX - 1);
    target[length > 0 ? length : 0] = '\0';
    return length > 0;
}

static int64_t nanoseconds(struct timespec time)
{
    return time.tv_sec * SECOND + time.tv_nsec;
}

static bool check_existing(const char *path, struct problem *problem)
{
    struct stat link;
    struct stat pty;
    char target[PATH_MAX];
    if (lstat(path, &link) != 0)
        return true;
    if (!read_target(path, target) || strncmp(target, pty_folder, sizeof pty_folder - 1) != 0)
        return FAIL(
            problem,
            "%s exists and is not a link that orbemu made; remove it or choose another path", path);
    /* We hold the claim, so a link of ours is dead. So is any whose pty's number has been reused.
     */
    if (link.st_mtim.tv_nsec != OUR_MARK && stat(target, &pty) == 0 &&
        nanoseconds(pty.st_ctim) <= nanoseconds(link.st_mtim))
        return FAIL(problem, "%s is in use: it leads to %s, which a running program holds", path,
                    target);
    return true;
}

bool link_claim(struct link *link, const char *path, struct problem *problem)
{
    const int claim = take_claim(path);
    if (claim < 0 && errno == EADDRINUSE)
        return FAIL(problem,
                    "%s is in use by a running orbemu; stop that one or choose another path", path);
    if (claim < 0)
        return FAIL(problem, "cannot make the link %s: %s", path, strerror(errno));
    *link = (struct link){path_absolute(path), NULL, claim};
    return check_existing(path, problem);
}

bool link_point(struct link *link, const char *target, struct problem *problem)
{
    unlink(link->path);
    if (symlink(target, link->path) != 0)
        return FAIL(problem, "cannot make the link %s: %s%s", link->path, strerror(errno),
                    errno == EACCES ? "; for a host with a fixed path, use --as" : "");
    const struct timespec times[] = {{0, UTIME_OMIT}, {time(NULL), OUR_MARK}};
    utimensat(AT_FDCWD, link->path, times, AT_SYMLINK_NOFOLLOW);
    free(link->target);
    link->target = must_strdup(target);
    return true;
}

void link_release(struct link *link)
{
    char target[PATH_MAX];
    if (!link->path)
        return;
    if (link->target && read_target(link->path, target) && strcmp(target, link->target) == 0)
        unlink(link->path);
    close(link->claim);
    free(link->path);
    free(link->target);
    *link = (struct link){0};
}
