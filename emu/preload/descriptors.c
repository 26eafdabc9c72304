/* The C library's functions that take a descriptor. */
#include "emu/preload/preload.h"

#include <errno.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "emu/preload/line_format.h"

ssize_t __read_chk(int fd, void *bytes, size_t count, size_t room);

NEXT(read)
NEXT(__read_chk)
NEXT(write)
NEXT(ioctl)
NEXT(tcdrain)
NEXT(tcgetattr)
NEXT(tcsetattr)

static ssize_t unless_bus(ssize_t result, int fd, bool reading, void *bytes, size_t count)
{
    if (result < 0 && errno == EBADF)
        i2c_dev_transfer(fd, reading, bytes, count, &result);
    return result;
}

EXPORTED ssize_t read(int fd, void *bytes, size_t count)
{
    return unless_bus(next_read()(fd, bytes, count), fd, true, bytes, count);
}

EXPORTED ssize_t __read_chk(int fd, void *bytes, size_t count, size_t room)
{
    return unless_bus(next___read_chk()(fd, bytes, count, room), fd, true, bytes, count);
}

EXPORTED ssize_t write(int fd, const void *bytes, size_t count)
{
    return unless_bus(next_write()(fd, bytes, count), fd, false, (void *)bytes, count);
}

EXPORTED int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    const unsigned code = (unsigned)request; /* as the kernel takes it */
    int result = 0;
    if (serial_ioctl(fd, code, argument, next_ioctl(), &result))
        return result;
    result = next_ioctl()(fd, request, argument);
    if (result < 0 && errno == ENOTTY)
        i2c_dev_ioctl(fd, code, argument, &result);
    return result;
}

/* The C library's terminal functions do not go through its ioctl. */

EXPORTED int tcdrain(int fd)
{
    serial_drain(serial_module(fd));
    return next_tcdrain()(fd);
}

EXPORTED int tcgetattr(int fd, struct termios *settings)
{
    const int result = next_tcgetattr()(fd, settings);
    if (result == 0 && serial_module(fd))
        restore_format(&settings->c_cflag, settings->c_cc);
    return result;
}

EXPORTED int tcsetattr(int fd, int when, const struct termios *settings)
{
    const struct module *module = serial_module(fd);
    if (!module)
        return next_tcsetattr()(fd, when, settings);
    struct termios for_pty = *settings;
    stash_format(&for_pty.c_cflag, for_pty.c_cc);
    if (when != TCSANOW)
        serial_drain(module);
    return next_tcsetattr()(fd, when, &for_pty);
}
