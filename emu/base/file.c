#include "emu/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/message.h"

static bool read_open_file(int fd, size_t limit, struct buffer *content, struct problem *problem)
{
    struct stat status;
    if (fstat(fd, &status) != 0)
        return FAIL(problem, "%s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(problem, "it is %s", S_ISDIR(status.st_mode) ? "a folder" : "not a plain file");
    if ((size_t)status.st_size > limit)
        return FAIL(problem, "it is larger than the limit of %zu MiB", limit / MIB);
    for (size_t left = (size_t)status.st_size; left > 0;) {
        const size_t before = content->length;
        const ssize_t count = read(fd, buffer_extend(content, left), left);
        buffer_truncate(content, before + (count > 0 ? (size_t)count : 0));
        if (count < 0)
            return FAIL(problem, "%s", strerror(errno));
        left = count ? left - (size_t)count : 0;
    }
    return true;
}

bool file_read(const char *path, size_t limit, struct buffer *content, struct problem *problem)
{
    /* O_NONBLOCK: opening a FIFO must not hang before it can be refused. */
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    const int open_error = fd < 0 ? errno : 0;
    const bool ok = fd < 0 ? FAIL(problem, "%s", strerror(open_error))
                           : read_open_file(fd, limit, content, problem);
    if (fd >= 0)
        close(fd);
    if (!ok) {
        char *context = must_format("cannot read %s", path);
        problem_within(problem, context);
        free(context);
    }
    errno = open_error;
    return ok;
}

bool write_all(int fd, const void *bytes, size_t length)
{
    for (const char *at = bytes; length > 0;) {
        const ssize_t count = write(fd, at, length);
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0)
            return false;
        at += count;
        length -= (size_t)count;
    }
    return true;
}

static bool is_asked_to_end(void)
{
    static bool asked; /* the event loop will take the signal, but the answer stands */
    sigset_t pending;
    sigpending(&pending);
    asked = asked || sigismember(&pending, SIGINT) || sigismember(&pending, SIGTERM) ||
            sigismember(&pending, SIGHUP);
    return asked;
}

bool write_log(int fd, const void *bytes, size_t length)
{
    enum { CHECK_INTERVAL_MS = 200 };
    if (length > PIPE_BUF && lseek(fd, 0, SEEK_CUR) >= 0) /* a file, which needs no reader */
        return write_all(fd, bytes, length);
    for (size_t done = 0; done < length; done += PIPE_BUF) {
        while (poll(&(struct pollfd){fd, POLLOUT, 0}, 1, CHECK_INTERVAL_MS) == 0) {
            errno = EINTR;
            if (is_asked_to_end())
                return false;
        }
        const size_t left = length - done;
        if (!write_all(fd, (const char *)bytes + done, left < PIPE_BUF ? left : PIPE_BUF))
            return false;
    }
    return true;
}

int open_output(const char *path, int flags)
{
    const int fd =
        open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK | O_CLOEXEC | O_NOCTTY | flags, 0666);
    if (fd >= 0)
        fcntl(fd, F_SETFL, 0);
    return fd;
}

/* `old` is the file that this one is to replace; or NULL. */
static bool write_in_place(const char *path, int flags, const struct stat *old, const void *bytes,
                           size_t length)
{
    const int fd = open_output(path, flags);
    if (fd >= 0 && old)
        keep_owner_and_mode(fd, old);
    const bool written = fd >= 0 && write_log(fd, bytes, length);
    return fd >= 0 && close(fd) == 0 && written;
}

static bool write_by_rename(const char *path, const void *bytes, size_t length)
{
    char *target = realpath(path, NULL); /* keeps a symbolic link a link */
    char *temporary = must_format("%s.%d.tmp", target ? target : path, getpid());
    struct stat old;
    const bool ok =
        write_in_place(temporary, O_NOFOLLOW, stat(path, &old) == 0 ? &old : NULL, bytes, length) &&
        rename(temporary, target ? target : path) == 0;
    const int error = errno;
    if (!ok)
        unlink(temporary);
    free(temporary);
    free(target);
    errno = error;
    return ok;
}

bool refuses_replacing(int error)
{
    return error == EBUSY || error == EACCES || error == EROFS || error == EPERM || error == EXDEV;
}

/* The room is taken first, so that a full disk leaves the old contents. */
bool file_overwrite(const char *path, const void *bytes, size_t length)
{
    const int fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return false;
    const bool has_room = length == 0 ||
                          fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, (off_t)length) == 0 ||
                          errno == EOPNOTSUPP;
    const bool ok = has_room && write_all(fd, bytes, length) && ftruncate(fd, (off_t)length) == 0 &&
                    fsync(fd) == 0;
    const int error = errno;
    close(fd);
    errno = error;
    return ok;
}

void say_overwritten(const char *path, int error)
{
    say("%s cannot be replaced in one step (%s), so it is written in place; a crash in the middle "
        "of that would damage it",
        path, strerror(error));
}

void keep_owner_and_mode(int fd, const struct stat *old)
{
    if (fchown(fd, old->st_uid, old->st_gid) != 0 && fchown(fd, (uid_t)-1, old->st_gid) != 0)
        errno = 0; /* only root may give a file away */
    fchmod(fd, old->st_mode & 0777);
}

bool file_write(const char *path, const void *bytes, size_t length, struct problem *problem)
{
    struct stat status;
    const bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (special ? write_in_place(path, 0, NULL, bytes, length)
                : write_by_rename(path, bytes, length))
        return true;
    const int error = errno;
    if (special || !refuses_replacing(error) || !file_overwrite(path, bytes, length))
        return FAIL(problem, "cannot write %s: %s", path, strerror(error));
    say_overwritten(path, error);
    return true;
}

bool make_folders(const char *path, struct problem *problem)
{
    char *partial = must_format("%s/", path);
    bool ok = true;
    for (char *slash = strchr(partial + 1, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            ok = FAIL(problem, "cannot make the folder %s: %s", partial, strerror(errno));
        *slash = '/';
    }
    free(partial);
    return ok;
}

char *path_join(const char *folder, const char *path)
{
    if (path[0] == '/' || strcmp(folder, ".") == 0)
        return must_strdup(path);
    return must_format("%s%s%s", folder, path_ends_with(folder, "/") ? "" : "/", path);
}

char *path_folder(const char *path)
{
    const int length = (int)(path_name(path) - path);
    if (length == 0)
        return must_strdup(".");
    return must_format("%.*s", length > 1 ? length - 1 : 1, path);
}

char *path_absolute(const char *path)
{
    char *here = getcwd(NULL, 0);
    char *absolute = path_join(here ? here : ".", path);
    free(here);
    return absolute;
}

/* For the caller to free; or NULL. */
static char *real_path_with_slash(const char *folder)
{
    char *real = realpath(folder, NULL);
    char *path = real ? must_format("%s/", strcmp(real, "/") ? real : "") : NULL;
    free(real);
    return path;
}

char *path_between(const char *from, const char *to)
{
    char *start = real_path_with_slash(from);
    char *end = start ? real_path_with_slash(to) : NULL;
    struct buffer way = {0};
    size_t shared = 0;
    for (size_t i = 0; end && start[i] && start[i] == end[i]; i++)
        shared = start[i] == '/' ? i + 1 : shared;
    for (size_t i = shared; end && start[i]; i++)
        buffer_add_text(&way, start[i] == '/' ? "../" : "");
    char *path = end ? must_format("%s%s", buffer_text(&way), end + shared) : NULL;
    buffer_free(&way);
    free(start);
    free(end);
    return path;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool path_ends_with(const char *path, const char *ending)
{
    const size_t length = strlen(path);
    const size_t ending_length = strlen(ending);
    return length >= ending_length && strcasecmp(path + length - ending_length, ending) == 0;
}

bool file_can_be_written(const char *path, struct problem *problem)
{
    char *folder = path_folder(path);
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    int error = access(exists ? path : folder, W_OK) == 0 ? 0 : errno;
    error = exists && S_ISDIR(status.st_mode) ? EISDIR : error;
    free(folder);
    return !error || FAIL(problem, "cannot write %s: %s", path, strerror(error));
}
