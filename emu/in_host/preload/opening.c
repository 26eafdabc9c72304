/* The C library's functions that open a path. */
#include "emu/in_host/preload/preload.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/in_host/preload/time/own_ptys.h"
#include "emu/in_host/preload/time/uptime.h"

static bool is_bus(const struct location *location)
{
    return location->module && location->module->kind == I2C_BUS;
}

/* A port is opened only once the emulator has seen the last host leave, which clears what that one
 * left behind. It never becomes the controlling terminal, since our end would then hang the host
 * up. A bus is open for writing alone, and sealed against that. */
static const char *before_open(int folder, const char *path, int *flags, struct location *location)
{
    note_if_pty_is_made(path);
    if (!locate(folder, path, !(*flags & O_NOFOLLOW), location))
        return redirect_uptime(path, location->real);
    if (is_bus(location)) {
        *flags = O_WRONLY | (*flags & (O_CLOEXEC | O_PATH | O_DIRECTORY));
    } else if (location->module) {
        *flags |= O_NOCTTY;
        module_catch_up(location->module);
        locate(folder, path, true, location); /* the pty may have been made anew */
    }
    return location->real;
}

static int after_open(const struct location *location, int fd)
{
    if (fd >= 0 && location->module && !is_bus(location))
        serial_note_open(location->module, fd);
    return fd;
}

#define OPEN(name, folder, ...)                                                                    \
    struct location location;                                                                      \
    path = before_open(folder, path, &flags, &location);                                           \
    return after_open(&location, CALL_NEXT(name, -1, __VA_ARGS__))

#define TAKE_MODE                                                                                  \
    va_list rest;                                                                                  \
    va_start(rest, flags);                                                                         \
    const mode_t mode =                                                                            \
        (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;          \
    va_end(rest)

/* stdio's own reads and writes do not come through us, so a bus serves for fileno() alone. */
static FILE *after_fopen(const struct location *location, FILE *stream, const char *mode)
{
    const int bus = stream && is_bus(location)
                        ? kernel_open(AT_FDCWD, location->real, O_WRONLY | O_CLOEXEC)
                        : -1;
    if (bus >= 0) {
        dup3(bus, fileno(stream), strchr(mode, 'e') ? O_CLOEXEC : 0);
        kernel_close(bus);
    }
    after_open(location, stream ? fileno(stream) : -1);
    return stream;
}

#define FOPEN(name, ...)                                                                           \
    struct location location;                                                                      \
    path = before_open(AT_FDCWD, path, &(int){0}, &location);                                      \
    return after_fopen(&location, CALL_NEXT(name, NULL, __VA_ARGS__), mode)

#define OPEN_FAMILY(bits)                                                                          \
    WRAP(int, open##bits, (const char *path, int flags, ...))                                      \
    {                                                                                              \
        TAKE_MODE;                                                                                 \
        OPEN(open##bits, AT_FDCWD, path, flags, mode);                                             \
    }                                                                                              \
    WRAP(int, openat##bits, (int folder, const char *path, int flags, ...))                        \
    {                                                                                              \
        TAKE_MODE;                                                                                 \
        OPEN(openat##bits, folder, folder, path, flags, mode);                                     \
    }                                                                                              \
    WRAP(int, __open##bits##_2, (const char *path, int flags))                                     \
    {                                                                                              \
        OPEN(__open##bits##_2, AT_FDCWD, path, flags);                                             \
    }                                                                                              \
    WRAP(int, __openat##bits##_2, (int folder, const char *path, int flags))                       \
    {                                                                                              \
        OPEN(__openat##bits##_2, folder, folder, path, flags);                                     \
    }                                                                                              \
    WRAP(int, creat##bits, (const char *path, mode_t mode))                                        \
    {                                                                                              \
        int flags = O_WRONLY;                                                                      \
        OPEN(creat##bits, AT_FDCWD, path, mode);                                                   \
    }                                                                                              \
    WRAP(FILE *, fopen##bits, (const char *path, const char *mode))                                \
    {                                                                                              \
        FOPEN(fopen##bits, path, mode);                                                            \
    }                                                                                              \
    WRAP(FILE *, freopen##bits, (const char *path, const char *mode, FILE *stream))                \
    {                                                                                              \
        FOPEN(freopen##bits, path, mode, stream);                                                  \
    }

/* musl's headers make these macros for the plain names. */
#undef open64
#undef openat64
#undef creat64
#undef fopen64
#undef freopen64

OPEN_FAMILY()
OPEN_FAMILY(64)

/* The C library keeps a copy of the path, and opens it in the child without us. */
WRAP(int, posix_spawn_file_actions_addopen,
     (void *actions, int fd, const char *path, int flags, mode_t mode))
{
    struct location location;
    path = before_open(AT_FDCWD, path, &flags, &location);
    if (location.module && !is_bus(&location))
        serial_note_open(location.module, -1);
    return CALL_NEXT(posix_spawn_file_actions_addopen, ENOSYS, actions, fd, path, flags, mode);
}
