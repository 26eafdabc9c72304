#include "emu/base/copy.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "emu/base/file.h"

static bool copy_file(const char *from, const char *to, mode_t mode)
{
    const int in = open(from, O_RDONLY | O_CLOEXEC);
    const int out = in < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode & 0777);
    ssize_t count = out < 0 ? -1 : 1;
    while (count > 0)
        count = sendfile(out, in, NULL, MIB);
    if (in >= 0)
        close(in);
    return out >= 0 && close(out) == 0 && count == 0;
}

bool copy_entry(const char *from, const struct stat *status, const char *to)
{
    char target[PATH_MAX] = "";
    if (S_ISDIR(status->st_mode))
        return mkdir(to, 0777) == 0;
    if (S_ISLNK(status->st_mode))
        return readlink(from, target, sizeof target - 1) > 0 && symlink(target, to) == 0;
    return !S_ISREG(status->st_mode) || copy_file(from, to, status->st_mode);
}
