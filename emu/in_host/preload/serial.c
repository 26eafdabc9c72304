/* What a serial port has and a pty lacks. */
#include "emu/in_host/preload/preload.h"

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <asm/termios.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/in_host/preload/time/catching_up.h"

enum { OUTPUT_LINES = TIOCM_DTR | TIOCM_RTS, INPUT_LINES = TIOCM_CTS | TIOCM_DSR | TIOCM_CAR };

enum { USUAL_BAUD_BASE = 115200 };
#define FORMAT ((unsigned)(CSIZE | PARENB))

const struct known_module *serial_module(int fd)
{
    char link[PATH_SIZE];
    const struct file_facts opened = fd < 0 ? (struct file_facts){0} : kernel_stat(fd, "", true);
    for (const struct known_module *module = modules(); S_ISCHR(opened.mode) && module->path;
         module++)
        if (module->kind == OWN_PORT && join(link, module->folder, "/", PORT_LINK) &&
            same_file(opened, kernel_stat(AT_FDCWD, link, true)))
            return module;
    return NULL;
}

/* Without a `format`, the one before holds, unless someone else has changed the settings since. */
static void note_settings(struct port_state *state, int fd, const unsigned *format)
{
    struct termios settings;
    const int error = errno;
    if (state && syscall(SYS_ioctl, fd, TCGETS, &settings) == 0) {
        if (format || state->control_flags != settings.c_cflag)
            state->format = format ? *format & FORMAT : CS8;
        state->control_flags = settings.c_cflag;
        state->output_flags = settings.c_oflag;
        state->local_flags = settings.c_lflag;
    }
    errno = error;
}

/* Opening a port raises DTR and RTS. */
void serial_note_open(const struct known_module *module, int fd)
{
    struct port_state *state = module_state(module);
    if (!state)
        return;
    catch_up(false); /* the work up to here belongs to the host's start */
    note_settings(state, fd, NULL);
    state->lowered_lines = 0;
    state->opener = (unsigned)getpid();
    state->opens++;
}

/* A UART's close waits for its last byte. That shows only under real timing. */
void serial_before_close(int fd)
{
    const struct known_module *module = has_real_timing() ? serial_module(fd) : NULL;
    if (module)
        module_drain(module);
}

/* What a host has written counts as sent, so there is no output to discard. */
int serial_flush(int fd, bool input_too)
{
    return input_too ? (int)syscall(SYS_ioctl, fd, TCFLSH, TCIFLUSH) : 0;
}

unsigned serial_before_set(const struct known_module *module, unsigned flags, bool drains)
{
    if (drains)
        module_drain(module);
    else
        module_catch_up(module);
    return (flags & ~FORMAT) | CS8;
}

void serial_after_set(const struct known_module *module, int fd, unsigned flags)
{
    note_settings(module_state(module), fd, &flags);
}

unsigned serial_flags(const struct known_module *module, unsigned flags)
{
    const struct port_state *state = module_state(module);
    /* A newer glibc fills in the input rate's bits, which the kernel leaves empty. */
    const bool are_ours = state && ((state->control_flags ^ flags) & ~(unsigned)CIBAUD) == 0;
    return are_ours ? (flags & ~FORMAT) | state->format : flags;
}

/* The module has no use for DTR or RTS, so they need only read back as the host left them. */
static void use_modem_lines(const struct known_module *module, unsigned request, unsigned *lines)
{
    static struct port_state own;
    atomic_uint *lowered = &(module_state(module) ? module_state(module) : &own)->lowered_lines;
    if (request == TIOCMGET)
        *lines = INPUT_LINES | (OUTPUT_LINES & ~*lowered);
    else if (request == TIOCMSET)
        *lowered = ~*lines;
    else if (request == TIOCMBIS)
        *lowered &= ~*lines;
    else
        *lowered |= *lines;
}

static void get_uart(const struct known_module *module, struct serial_struct *uart)
{
    const struct port_state *state = module_state(module);
    *uart = (struct serial_struct){.type = PORT_16550A, .baud_base = USUAL_BAUD_BASE};
    if (!state || !state->baud_base)
        return;
    uart->flags = state->uart_flags;
    uart->baud_base = state->baud_base;
    uart->custom_divisor = state->custom_divisor;
}

/* This is the old way to an unusual rate: a flag makes 38400 baud stand for another. */
static int rate_for_38400(const struct serial_struct *uart, int baud_base)
{
    switch ((unsigned)uart->flags & ASYNC_SPD_MASK) {
    case ASYNC_SPD_HI:
        return 57600;
    case ASYNC_SPD_VHI:
        return 115200;
    case ASYNC_SPD_SHI:
        return 230400;
    case ASYNC_SPD_WARP:
        return 460800;
    case ASYNC_SPD_CUST:
        return uart->custom_divisor > 0 ? baud_base / uart->custom_divisor : 0;
    default:
        return 0;
    }
}

static void set_uart(const struct known_module *module, const struct serial_struct *uart)
{
    struct port_state *state = module_state(module);
    if (!state)
        return;
    module_catch_up(module);
    state->uart_flags = uart->flags;
    state->baud_base = uart->baud_base > 0 ? uart->baud_base : USUAL_BAUD_BASE;
    state->custom_divisor = uart->custom_divisor;
    state->rate_for_38400 = rate_for_38400(uart, state->baud_base);
}

/* struct termios is the start of struct termios2. */
static int set_settings(const struct known_module *module, int fd, unsigned request,
                        const struct termios *settings, ioctl_function *next)
{
    const bool older = request == TCSETS || request == TCSETSW || request == TCSETSF;
    struct termios2 for_pty = {0};
    memcpy(&for_pty, settings, older ? sizeof(struct termios) : sizeof for_pty);
    for_pty.c_cflag =
        serial_before_set(module, settings->c_cflag, request != TCSETS && request != TCSETS2);
    const int result = next(fd, request, &for_pty);
    if (result == 0)
        serial_after_set(module, fd, settings->c_cflag);
    return result;
}

static int get_settings(const struct known_module *module, int fd, unsigned request,
                        struct termios *settings, ioctl_function *next)
{
    const int result = next(fd, request, settings);
    if (result == 0)
        settings->c_cflag = serial_flags(module, settings->c_cflag);
    return result;
}

enum service {
    NO_SERVICE,
    DRAIN,
    FLUSH,
    MODEM_LINES,
    GET_SETTINGS,
    SET_SETTINGS,
    COUNT_UNSENT,
    GET_UART,
    SET_UART
};

static enum service service_for(unsigned request)
{
    static const struct {
        unsigned request;
        enum service service;
    } services[] = {
        {TIOCMGET, MODEM_LINES}, {TIOCMSET, MODEM_LINES},  {TIOCMBIS, MODEM_LINES},
        {TIOCMBIC, MODEM_LINES}, {TCGETS, GET_SETTINGS},   {TCGETS2, GET_SETTINGS},
        {TCSETS, SET_SETTINGS},  {TCSETSW, SET_SETTINGS},  {TCSETSF, SET_SETTINGS},
        {TCSETS2, SET_SETTINGS}, {TCSETSW2, SET_SETTINGS}, {TCSETSF2, SET_SETTINGS},
        {TCSBRK, DRAIN},         {TIOCGSERIAL, GET_UART},  {TIOCSSERIAL, SET_UART},
        {TCFLSH, FLUSH},         {TIOCOUTQ, COUNT_UNSENT}, {TIOCSERGETLSR, COUNT_UNSENT},
    };
    for (size_t i = 0; i < sizeof services / sizeof services[0]; i++)
        if (services[i].request == request)
            return services[i].service;
    return NO_SERVICE;
}

bool serial_ioctl(int fd, unsigned request, void *argument, ioctl_function *next, int *result)
{
    const enum service service = service_for(request);
    const struct known_module *module = service == NO_SERVICE ? NULL : serial_module(fd);
    const int queues = (int)(intptr_t)argument;
    if (module && service == DRAIN)
        module_drain(module);
    if (!module || service == DRAIN || !argument ||
        (service == FLUSH && queues != TCOFLUSH && queues != TCIOFLUSH))
        return false;
    *result = 0;
    if (service == FLUSH)
        *result = serial_flush(fd, queues == TCIOFLUSH);
    else if (service == MODEM_LINES)
        use_modem_lines(module, request, argument);
    else if (service == COUNT_UNSENT)
        *(int *)argument = request == TIOCOUTQ ? module_catch_up(module) : !module_catch_up(module);
    else if (service == GET_UART)
        get_uart(module, argument);
    else if (service == SET_UART)
        set_uart(module, argument);
    else if (service == SET_SETTINGS)
        *result = set_settings(module, fd, request, argument, next);
    else if (service == GET_SETTINGS)
        *result = get_settings(module, fd, request, argument, next);
    return true;
}
