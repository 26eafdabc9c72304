/* What a serial port has and a pty lacks. */
#include "emu/preload/preload.h"

#include <asm/termbits.h>
#include <errno.h>
#include <linux/serial.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "emu/port/tty_format.h"
#include "emu/preload/line_format.h"

enum { OUTPUT_LINES = TIOCM_DTR | TIOCM_RTS, INPUT_LINES = TIOCM_CTS | TIOCM_DSR | TIOCM_CAR };

/* The module has no use for DTR or RTS, so they need only read back as the host left them. */
static atomic_int lowered_lines[MOST_MODULES];

void stash_format(unsigned *flags, unsigned char *characters)
{
    characters[TTY_FORMAT_SLOT] =
        (unsigned char)((CS8 - (*flags & CSIZE)) / CS6 | (*flags & PARENB ? TTY_FORMAT_PARITY : 0));
    *flags = (*flags & ~(unsigned)PARENB) | CS8;
}

void restore_format(unsigned *flags, unsigned char *characters)
{
    const unsigned format = characters[TTY_FORMAT_SLOT];
    *flags = (*flags - (format & TTY_FORMAT_MISSING_BITS) * CS6) |
             (format & TTY_FORMAT_PARITY ? PARENB : 0);
    characters[TTY_FORMAT_SLOT] = 0;
}

const struct module *serial_module(int fd)
{
    struct stat opened;
    struct stat pty;
    const int error = errno;
    const struct module *module = modules();
    const bool is_device = module->pty && fstat(fd, &opened) == 0 && S_ISCHR(opened.st_mode);
    while (is_device && module->pty &&
           !(stat(module->pty, &pty) == 0 && pty.st_rdev == opened.st_rdev &&
             pty.st_dev == opened.st_dev))
        module++;
    errno = error;
    return is_device && module->pty ? module : NULL;
}

void serial_drain(const struct module *module)
{
    char answer[256];
    const int error = errno;
    if (module)
        module_ask(module, "drain", answer, sizeof answer);
    errno = error;
}

static void use_modem_lines(const struct module *module, unsigned long request, int *lines)
{
    atomic_int *lowered = &lowered_lines[module - modules()];
    if (request == TIOCMGET)
        *lines = INPUT_LINES | (OUTPUT_LINES & ~*lowered);
    else if (request == TIOCMSET)
        *lowered = ~*lines;
    else if (request == TIOCMBIS)
        *lowered &= ~*lines;
    else
        *lowered |= *lines;
}

/* struct termios is the start of struct termios2. */
static int set_settings(const struct module *module, int fd, unsigned long request,
                        const void *settings, ioctl_function *next)
{
    const bool older = request == TCSETS || request == TCSETSW || request == TCSETSF;
    struct termios2 for_pty = {0};
    memcpy(&for_pty, settings, older ? sizeof(struct termios) : sizeof for_pty);
    stash_format(&for_pty.c_cflag, for_pty.c_cc);
    if (request != TCSETS && request != TCSETS2)
        serial_drain(module);
    return next(fd, request, &for_pty);
}

enum service { NO_SERVICE, MODEM_LINES, GET_SETTINGS, SET_SETTINGS, DRAIN, GET_UART, SET_UART };

static enum service service_for(unsigned long request)
{
    static const struct {
        unsigned long request;
        enum service service;
    } services[] = {
        {TIOCMGET, MODEM_LINES}, {TIOCMSET, MODEM_LINES},  {TIOCMBIS, MODEM_LINES},
        {TIOCMBIC, MODEM_LINES}, {TCGETS, GET_SETTINGS},   {TCGETS2, GET_SETTINGS},
        {TCSETS, SET_SETTINGS},  {TCSETSW, SET_SETTINGS},  {TCSETSF, SET_SETTINGS},
        {TCSETS2, SET_SETTINGS}, {TCSETSW2, SET_SETTINGS}, {TCSETSF2, SET_SETTINGS},
        {TCSBRK, DRAIN},         {TIOCGSERIAL, GET_UART},  {TIOCSSERIAL, SET_UART},
    };
    for (size_t i = 0; i < sizeof services / sizeof services[0]; i++)
        if (services[i].request == request)
            return services[i].service;
    return NO_SERVICE;
}

bool serial_ioctl(int fd, unsigned long request, void *argument, ioctl_function *next, int *result)
{
    const enum service service = service_for(request);
    const struct module *module = service == NO_SERVICE ? NULL : serial_module(fd);
    if (module && service == DRAIN)
        serial_drain(module);
    if (!module || service == DRAIN || !argument)
        return false;
    struct termios *settings = argument;
    *result = 0;
    if (service == MODEM_LINES)
        use_modem_lines(module, request, argument);
    else if (service == GET_UART)
        *(struct serial_struct *)argument =
            (struct serial_struct){.type = PORT_16550A, .baud_base = 115200};
    else if (service == SET_SETTINGS)
        *result = set_settings(module, fd, request, settings, next);
    else if (service == GET_SETTINGS)
        *result = next(fd, request, settings);
    if (service == GET_SETTINGS && *result == 0)
        restore_format(&settings->c_cflag, settings->c_cc);
    return true;
}
