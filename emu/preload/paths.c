/* The C library's functions that take a path. */
#include "emu/preload/preload.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

NEXT(fstatat)

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool stat_folder(int start, const char *path, struct stat *status)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(last_part(path) - path), path);
    return next_fstatat()(start, folder, status, 0) == 0;
}

/* As in openat(dev, "ttyUSB0") or "/dev//ttyUSB0". */
static bool in_same_folder(int start, const char *path, const char *ours)
{
    struct stat a;
    struct stat b;
    const int error = errno;
    const bool same = stat_folder(start, path, &a) && stat_folder(AT_FDCWD, ours, &b) &&
                      a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    errno = error;
    return same;
}

const struct module *module_at(int folder, const char *path)
{
    /* The headers promise that a path is never NULL, and the compiler would believe them. */
    const char *volatile given = path;
    if (!given)
        return NULL;
    for (const struct module *module = modules(); module->path; module++)
        if (strcmp(last_part(path), last_part(module->path)) == 0 &&
            (strcmp(path, module->path) == 0 || in_same_folder(folder, path, module->path)))
            return module;
    return NULL;
}

/* To stat and access, an I2C bus is a character device that anyone may use. */
static const char *stand_in(int folder, const char *path)
{
    const struct module *module = module_at(folder, path);
    return !module ? path : module->pty ? module->pty : "/dev/null";
}

/* open */

#define UNLESS_BUS(folder, flags, call)                                                            \
    const struct module *module = module_at(folder, path);                                         \
    if (module && !module->pty)                                                                    \
        return i2c_dev_open(module, flags);                                                        \
    path = module ? module->pty : path;                                                            \
    return call

#define TAKE_MODE                                                                                  \
    va_list rest;                                                                                  \
    va_start(rest, flags);                                                                         \
    const mode_t mode =                                                                            \
        (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;          \
    va_end(rest)

#define OPEN_FAMILY(bits)                                                                          \
    int __open##bits##_2(const char *path, int flags);                                             \
    int __openat##bits##_2(int folder, const char *path, int flags);                               \
    NEXT(open##bits)                                                                               \
    NEXT(openat##bits)                                                                             \
    NEXT(__open##bits##_2)                                                                         \
    NEXT(__openat##bits##_2)                                                                       \
    NEXT(creat##bits)                                                                              \
    EXPORTED int open##bits(const char *path, int flags, ...)                                      \
    {                                                                                              \
        TAKE_MODE;                                                                                 \
        UNLESS_BUS(AT_FDCWD, flags, next_open##bits()(path, flags, mode));                         \
    }                                                                                              \
    EXPORTED int openat##bits(int folder, const char *path, int flags, ...)                        \
    {                                                                                              \
        TAKE_MODE;                                                                                 \
        UNLESS_BUS(folder, flags, next_openat##bits()(folder, path, flags, mode));                 \
    }                                                                                              \
    EXPORTED int __open##bits##_2(const char *path, int flags)                                     \
    {                                                                                              \
        UNLESS_BUS(AT_FDCWD, flags, next___open##bits##_2()(path, flags));                         \
    }                                                                                              \
    EXPORTED int __openat##bits##_2(int folder, const char *path, int flags)                       \
    {                                                                                              \
        UNLESS_BUS(folder, flags, next___openat##bits##_2()(folder, path, flags));                 \
    }                                                                                              \
    EXPORTED int creat##bits(const char *path, mode_t mode)                                        \
    {                                                                                              \
        UNLESS_BUS(AT_FDCWD, O_WRONLY, next_creat##bits()(path, mode));                            \
    }

OPEN_FAMILY()
OPEN_FAMILY(64)

/* stdio */

/* The stream's descriptor becomes the bus. stdio's own reads and writes do not come through us, so
 * it serves for fileno() alone. */
static FILE *swap_in_bus(FILE *stream, const struct module *module, const char *mode)
{
    const int flags = strchr(mode, 'e') ? O_CLOEXEC : 0;
    const int bus = stream && module && !module->pty ? i2c_dev_open(module, O_CLOEXEC) : -1;
    if (bus >= 0) {
        dup3(bus, fileno(stream), flags);
        close(bus);
    }
    return stream;
}

#define STDIO_FAMILY(bits)                                                                         \
    NEXT(fopen##bits)                                                                              \
    NEXT(freopen##bits)                                                                            \
    EXPORTED FILE *fopen##bits(const char *path, const char *mode)                                 \
    {                                                                                              \
        return swap_in_bus(next_fopen##bits()(stand_in(AT_FDCWD, path), mode),                     \
                           module_at(AT_FDCWD, path), mode);                                       \
    }                                                                                              \
    EXPORTED FILE *freopen##bits(const char *path, const char *mode, FILE *stream)                 \
    {                                                                                              \
        return swap_in_bus(next_freopen##bits()(stand_in(AT_FDCWD, path), mode, stream),           \
                           module_at(AT_FDCWD, path), mode);                                       \
    }

STDIO_FAMILY()
STDIO_FAMILY(64)

/* stat and access */

#define PASS(type, name, parameters, ...)                                                          \
    NEXT(name)                                                                                     \
    EXPORTED type name parameters                                                                  \
    {                                                                                              \
        return next_##name()(__VA_ARGS__);                                                         \
    }

#define HERE stand_in(AT_FDCWD, path)
#define THERE folder, stand_in(folder, path)

/* clang-format off */
PASS(int, stat, (const char *path, struct stat *status), HERE, status)
PASS(int, lstat, (const char *path, struct stat *status), HERE, status)
PASS(int, stat64, (const char *path, struct stat64 *status), HERE, status)
PASS(int, lstat64, (const char *path, struct stat64 *status), HERE, status)
PASS(int, fstatat64, (int folder, const char *path, struct stat64 *status, int flags), THERE, status, flags)
PASS(int, statx, (int folder, const char *path, int flags, unsigned mask, struct statx *status), THERE, flags, mask, status)
PASS(int, access, (const char *path, int mode), HERE, mode)
PASS(int, eaccess, (const char *path, int mode), HERE, mode)
PASS(int, euidaccess, (const char *path, int mode), HERE, mode)
PASS(int, faccessat, (int folder, const char *path, int mode, int flags), THERE, mode, flags)
PASS(ssize_t, getxattr, (const char *path, const char *name, void *value, size_t size), HERE, name, value, size)
PASS(ssize_t, lgetxattr, (const char *path, const char *name, void *value, size_t size), HERE, name, value, size)
PASS(ssize_t, readlink, (const char *path, char *target, size_t size), HERE, target, size)
/* clang-format on */

EXPORTED int fstatat(int folder, const char *path, struct stat *status, int flags)
{
    return next_fstatat()(THERE, status, flags);
}

/* What programs built before glibc 2.33 call instead. */
#define OLD_STAT_FAMILY(bits)                                                                      \
    int __xstat##bits(int version, const char *path, struct stat##bits *status);                   \
    int __lxstat##bits(int version, const char *path, struct stat##bits *status);                  \
    int __fxstatat##bits(int version, int folder, const char *path, struct stat##bits *status,     \
                         int flags);                                                               \
    EXPORTED int __fxstatat##bits(int version, int folder, const char *path,                       \
                                  struct stat##bits *status, int flags)                            \
    {                                                                                              \
        (void)version;                                                                             \
        return fstatat##bits(folder, path, status, flags);                                         \
    }                                                                                              \
    EXPORTED int __xstat##bits(int version, const char *path, struct stat##bits *status)           \
    {                                                                                              \
        return __fxstatat##bits(version, AT_FDCWD, path, status, 0);                               \
    }                                                                                              \
    EXPORTED int __lxstat##bits(int version, const char *path, struct stat##bits *status)          \
    {                                                                                              \
        return __fxstatat##bits(version, AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);             \
    }

OLD_STAT_FAMILY()
OLD_STAT_FAMILY(64)

/* realpath */

char *__realpath_chk(const char *path, char *resolved, size_t size);
NEXT(realpath)
NEXT(__realpath_chk)

EXPORTED char *realpath(const char *path, char *resolved)
{
    const struct module *module = module_at(AT_FDCWD, path);
    if (!module)
        return next_realpath()(path, resolved);
    if (resolved)
        snprintf(resolved, PATH_MAX, "%s", module->path);
    return resolved ? resolved : strdup(module->path);
}

EXPORTED char *__realpath_chk(const char *path, char *resolved, size_t size)
{
    if (size >= PATH_MAX && module_at(AT_FDCWD, path))
        return realpath(path, resolved);
    return next___realpath_chk()(path, resolved, size);
}
