/* The C library's functions that make a pty. Bytes cross one through a worker in the kernel, which
 * orbemu has to wait for: see emu/core/clock/own_ptys.h. */
#include "emu/in_host/preload/time/own_ptys.h"

#include <string.h>

#include "emu/in_host/preload/time/clock.h"

static void note_pty(void)
{
    if (clock_page())
        clock_page()->has_own_ptys = true;
}

void note_if_pty_is_made(const char *path)
{
    if (path && (strcmp(path, "/dev/ptmx") == 0 || strcmp(path, "/dev/pts/ptmx") == 0))
        note_pty();
}

#define MAKE_PTY(name, parameters, ...)                                                            \
    WRAP(int, name, parameters)                                                                    \
    {                                                                                              \
        note_pty();                                                                                \
        return CALL_NEXT(name, -1, __VA_ARGS__);                                                   \
    }

/* clang-format off */
MAKE_PTY(posix_openpt, (int flags), flags)
MAKE_PTY(unlockpt, (int fd), fd)
MAKE_PTY(openpty, (int *master, int *other, char *name, const void *settings, const void *size), master, other, name, settings, size)
MAKE_PTY(forkpty, (int *master, char *name, const void *settings, const void *size), master, name, settings, size)
/* clang-format on */
