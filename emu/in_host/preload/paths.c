/* The C library's functions that look at a path. What they fill in is not our concern, so its
 * type is left open. */
#include "emu/in_host/preload/preload.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* To stat and access, an I2C bus is a character device that anyone may use. */
static const char *real_path(int folder, const char *path, int flags, struct location *location)
{
    if (!locate(folder, path, !(flags & AT_SYMLINK_NOFOLLOW), location))
        return path;
    return location->module && location->module->kind == I2C_BUS ? "/dev/null" : location->real;
}

#define PASS(type, name, parameters, ...)                                                          \
    WRAP(type, name, parameters)                                                                   \
    {                                                                                              \
        struct location location;                                                                  \
        return CALL_NEXT(name, -1, __VA_ARGS__);                                                   \
    }

#define TARGET real_path(AT_FDCWD, path, 0, &location)
#define ITSELF real_path(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, &location)
#define AT(flags) folder, real_path(folder, path, flags, &location)

#define STAT_FAMILY(stat, lstat, fstatat)                                                          \
    PASS(int, stat, (const char *path, void *status), TARGET, status)                              \
    PASS(int, lstat, (const char *path, void *status), ITSELF, status)                             \
    PASS(int, fstatat, (int folder, const char *path, void *status, int flags), AT(flags), status, \
         flags)

/* What programs built before glibc 2.33 call. A later glibc hides them from dlsym. */
#define OLD_STAT_FAMILY(bits)                                                                      \
    WRAP(int, __fxstatat##bits,                                                                    \
         (int version, int folder, const char *path, void *status, int flags))                     \
    {                                                                                              \
        struct location location;                                                                  \
        return NEXT(__fxstatat##bits) ? NEXT(__fxstatat##bits)(version, AT(flags), status, flags)  \
                                      : wrap_fstatat##bits(folder, path, status, flags);           \
    }                                                                                              \
    WRAP(int, __xstat##bits, (int version, const char *path, void *status))                        \
    {                                                                                              \
        struct location location;                                                                  \
        return NEXT(__xstat##bits) ? NEXT(__xstat##bits)(version, TARGET, status)                  \
                                   : wrap_stat##bits(path, status);                                \
    }                                                                                              \
    WRAP(int, __lxstat##bits, (int version, const char *path, void *status))                       \
    {                                                                                              \
        struct location location;                                                                  \
        return NEXT(__lxstat##bits) ? NEXT(__lxstat##bits)(version, ITSELF, status)                \
                                    : wrap_lstat##bits(path, status);                              \
    }

/* A host may open up its port before it uses it. Ours is its own already, and stays private. */
#define UNLESS_DEVICE(name, folder, parameters, ...)                                               \
    WRAP(int, name, parameters)                                                                    \
    {                                                                                              \
        struct location location;                                                                  \
        const bool is_device = locate(folder, path, true, &location) && location.module &&         \
                               location.module->kind != OWN_PORT;                                  \
        return is_device ? wrap_access(location.real, F_OK) : CALL_NEXT(name, -1, __VA_ARGS__);    \
    }

/* clang-format off */
STAT_FAMILY(stat, lstat, fstatat)
STAT_FAMILY(stat64, lstat64, fstatat64)
OLD_STAT_FAMILY()
OLD_STAT_FAMILY(64)
#if __SIZEOF_LONG__ == 4 /* with 64-bit time, in glibc and then in musl */
STAT_FAMILY(__stat64_time64, __lstat64_time64, __fstatat64_time64)
STAT_FAMILY(__stat_time64, __lstat_time64, __fstatat_time64)
#endif
PASS(int, statx, (int folder, const char *path, int flags, unsigned mask, void *status), AT(flags), flags, mask, status)
PASS(int, access, (const char *path, int mode), TARGET, mode)
PASS(int, eaccess, (const char *path, int mode), TARGET, mode)
PASS(int, euidaccess, (const char *path, int mode), TARGET, mode)
PASS(int, faccessat, (int folder, const char *path, int mode, int flags), AT(flags), mode, flags)
PASS(int, chdir, (const char *path), TARGET)
PASS(ssize_t, getxattr, (const char *path, const char *name, void *value, size_t size), TARGET, name, value, size)
PASS(ssize_t, lgetxattr, (const char *path, const char *name, void *value, size_t size), ITSELF, name, value, size)
PASS(ssize_t, listxattr, (const char *path, char *names, size_t size), TARGET, names, size)
PASS(ssize_t, llistxattr, (const char *path, char *names, size_t size), ITSELF, names, size)
PASS(ssize_t, readlink, (const char *path, char *target, size_t size), ITSELF, target, size)
PASS(ssize_t, __readlink_chk, (const char *path, char *target, size_t size, size_t room), ITSELF, target, size, room)
PASS(ssize_t, readlinkat, (int folder, const char *path, char *target, size_t size), AT(AT_SYMLINK_NOFOLLOW), target, size)
PASS(ssize_t, __readlinkat_chk, (int folder, const char *path, char *target, size_t size, size_t room), AT(AT_SYMLINK_NOFOLLOW), target, size, room)
UNLESS_DEVICE(chmod, AT_FDCWD, (const char *path, mode_t mode), path, mode)
UNLESS_DEVICE(chown, AT_FDCWD, (const char *path, uid_t owner, gid_t group), path, owner, group)
UNLESS_DEVICE(fchmodat, folder, (int folder, const char *path, mode_t mode, int flags), folder, path, mode, flags)
UNLESS_DEVICE(fchownat, folder, (int folder, const char *path, uid_t owner, gid_t group, int flags), folder, path, owner, group, flags)
/* clang-format on */

/* Before glibc 2.36, dlsym gives the old realpath, which refuses to allocate. */
WRAP(char *, realpath, (const char *path, char *resolved))
{
    struct location location;
    char own[PATH_MAX];
    char *room = resolved ? resolved : own;
    const bool is_ours = locate(AT_FDCWD, path, true, &location) &&
                         !(location.module && location.module->kind == OWN_PORT);
    if (is_ours ? wrap_access(location.real, F_OK) != 0 : !CALL_NEXT(realpath, NULL, path, room))
        return NULL;
    if (is_ours)
        join(room, location.shown, "", "");
    return resolved ? resolved : strdup(own);
}

WRAP(char *, __realpath_chk, (const char *path, char *resolved, size_t size))
{
    return size >= PATH_MAX ? wrap_realpath(path, resolved)
                            : CALL_NEXT(__realpath_chk, NULL, path, resolved, size);
}

WRAP(char *, canonicalize_file_name, (const char *path))
{
    return NEXT(canonicalize_file_name) ? wrap_realpath(path, NULL) : (errno = ENOSYS, NULL);
}
