/* The C library's functions that take a descriptor. */
#include "emu/in_host/preload/time/transfers.h"

#include <stdarg.h>
#include <stdio.h>
#include <termios.h>

static ssize_t unless_bus(ssize_t result, int fd, bool reading, void *bytes, size_t count)
{
    const bool is_refused = result < 0 && errno == (reading ? EBADF : EPERM);
    if (is_refused || (count == 0 && !reading))
        i2c_dev_transfer(fd, reading, bytes, count, &result);
    return result;
}

WRAP(ssize_t, read, (int fd, void *bytes, size_t count))
{
    return unless_bus(read_on_clock(NEXT(read), fd, bytes, count), fd, true, bytes, count);
}

WRAP(ssize_t, __read_chk, (int fd, void *bytes, size_t count, size_t room))
{
    return count <= room ? wrap_read(fd, bytes, count)
                         : CALL_NEXT(__read_chk, -1, fd, bytes, count, room);
}

WRAP(ssize_t, write, (int fd, const void *bytes, size_t count))
{
    ssize_t result = 0;
    TRANSFER(result, fd, SENDING, 0, NEXT(write)(fd, bytes, count));
    return unless_bus(result, fd, false, (void *)bytes, count);
}

WRAP(int, close, (int fd))
{
    serial_before_close(fd);
    return NEXT(close)(fd);
}

WRAP(int, fclose, (FILE * stream))
{
    const int error = errno;
    const int fd = fileno(stream);
    errno = error;
    if (has_real_timing() && serial_module(fd) && fflush(stream) == 0)
        serial_before_close(fd);
    return NEXT(fclose)(stream);
}

/* Only the low half of a request counts, as in the kernel. */
static int control(ioctl_function *next, int fd, unsigned long request, void *argument)
{
    int result = 0;
    if (serial_ioctl(fd, (unsigned)request, argument, next, &result))
        return result;
    result = next(fd, request, argument);
    if (result < 0 && (errno == ENOTTY || errno == ENOSYS)) /* the second is QEMU's answer */
        i2c_dev_ioctl(fd, (unsigned)request, argument, &result);
    return result;
}

#define IOCTL(name)                                                                                \
    WRAP(int, name, (int fd, unsigned long request, ...))                                          \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, request);                                                                   \
        void *argument = va_arg(rest, void *);                                                     \
        va_end(rest);                                                                              \
        return NEXT(name) ? control(NEXT(name), fd, request, argument) : (errno = ENOSYS, -1);     \
    }

IOCTL(ioctl)
#if __SIZEOF_LONG__ == 4
IOCTL(__ioctl_time64)
#endif

/* The C library's terminal functions do not go through its ioctl. */

WRAP(int, tcdrain, (int fd))
{
    const struct known_module *module = serial_module(fd);
    if (module)
        module_drain(module);
    return NEXT(tcdrain)(fd);
}

WRAP(int, tcflush, (int fd, int queues))
{
    if (queues != TCOFLUSH && queues != TCIOFLUSH)
        return NEXT(tcflush)(fd, queues);
    return serial_module(fd) ? serial_flush(fd, queues == TCIOFLUSH) : NEXT(tcflush)(fd, queues);
}

WRAP(int, tcgetattr, (int fd, struct termios *settings))
{
    const int result = NEXT(tcgetattr)(fd, settings);
    const struct known_module *module = result == 0 ? serial_module(fd) : NULL;
    if (module)
        settings->c_cflag = serial_flags(module, settings->c_cflag);
    return result;
}

WRAP(int, tcsetattr, (int fd, int when, const struct termios *settings))
{
    const struct known_module *module = serial_module(fd);
    if (!module)
        return NEXT(tcsetattr)(fd, when, settings);
    struct termios for_pty = *settings;
    for_pty.c_cflag = serial_before_set(module, settings->c_cflag, when != TCSANOW);
    const int result = NEXT(tcsetattr)(fd, when, &for_pty);
    if (result == 0)
        serial_after_set(module, fd, settings->c_cflag);
    return result;
}
