#include "emu/core/port/tty.h"

/* termios2 carries any rate. Its headers cannot stand beside the C library's. */
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <limits.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SIGNAL_CHARACTERS = 3, FLOW_CHARACTERS = 2, COLD_BAUD = 9600 };

static const struct {
    int baud;
    tcflag_t name;
} rates[] = {{50, B50},         {75, B75},         {110, B110},       {134, B134},
             {150, B150},       {200, B200},       {300, B300},       {600, B600},
             {1200, B1200},     {1800, B1800},     {2400, B2400},     {4800, B4800},
             {9600, B9600},     {19200, B19200},   {38400, B38400},   {57600, B57600},
             {115200, B115200}, {230400, B230400}, {460800, B460800}, {921600, B921600}};

/* The C library understands only the named rates, so a name is used where there is one. */
static tcflag_t rate_name(int baud)
{
    for (int i = 0; i < COUNT_OF(rates); i++)
        if (rates[i].baud == baud)
            return rates[i].name;
    return BOTHER;
}

/* qemu-user and gVisor lack termios2. The older structure is its start, with only a rate's name. */
static bool get_settings(int fd, struct termios2 *settings)
{
    if (syscall(SYS_ioctl, fd, TCGETS2, settings) == 0)
        return true;
    if (syscall(SYS_ioctl, fd, TCGETS, settings) != 0)
        return false;
    settings->c_ispeed = settings->c_ospeed = 0;
    for (int i = 0; i < COUNT_OF(rates); i++)
        if (rates[i].name == (settings->c_cflag & CBAUD))
            settings->c_ispeed = settings->c_ospeed = (speed_t)rates[i].baud;
    return true;
}

static bool set_settings(int fd, const void *settings, bool drains)
{
    return syscall(SYS_ioctl, fd, drains ? TCSETSW2 : TCSETS2, settings) == 0 ||
           syscall(SYS_ioctl, fd, drains ? TCSETSW : TCSETS, settings) == 0;
}

bool tty_save(int fd, struct saved_tty *saved)
{
    _Static_assert(sizeof(struct termios2) <= sizeof *saved, "room for the settings");
    return get_settings(fd, (struct termios2 *)saved);
}

void tty_restore(int fd, const struct saved_tty *saved)
{
    set_settings(fd, saved, true);
}

bool tty_make_raw(int fd, int baud)
{
    struct termios2 settings = {0};
    if (!get_settings(fd, &settings))
        return false;
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL | rate_name(baud);
    settings.c_ispeed = settings.c_ospeed = (speed_t)baud;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    return set_settings(fd, &settings, true);
}

/* A new pty has the same flags but for its rate. */
bool tty_make_cold(int fd)
{
    struct termios2 settings = {0};
    if (!get_settings(fd, &settings))
        return false;
    settings.c_cflag = CS8 | CREAD | HUPCL | CLOCAL | B9600;
    settings.c_ispeed = settings.c_ospeed = COLD_BAUD;
    return set_settings(fd, &settings, false);
}

/* At B0, a driver that sends at all does so at its default rate. */
static int rate_of(const struct termios2 *settings, const struct port_state *state)
{
    if (state && state->rate_for_38400 > 0 && settings->c_ospeed == 38400)
        return state->rate_for_38400;
    return settings->c_ospeed ? (int)earlier(settings->c_ospeed, INT_MAX) : COLD_BAUD;
}

static struct line line_of(const struct termios2 *settings, const struct port_state *state)
{
    const unsigned flags = settings->c_cflag;
    const bool is_known = state && state->control_flags == flags;
    const bool is_exact = is_known && state->output_flags == settings->c_oflag &&
                          state->local_flags == settings->c_lflag;
    const unsigned format = is_known ? state->format : flags;
    return (struct line){
        rate_of(settings, state), 5 + (int)((format & CSIZE) / CS6),
        (format & PARENB ? flags & CMSPAR ? "SM" : "EO" : "NN")[(flags & PARODD) != 0],
        flags & CSTOPB ? TWO_STOP_BITS : ONE_STOP_BIT,
        (settings->c_ospeed ? 0U : LINE_IS_B0) | (flags & CRTSCTS ? LINE_WAITS_FOR_CTS : 0U) |
            (is_exact ? LINE_IS_EXACT : 0U) | (is_known ? 0U : LINE_IS_PLAIN_PTY)};
}

struct tty tty_read(int fd, const struct port_state *state)
{
    struct termios2 settings = {0};
    if (!get_settings(fd, &settings))
        return (struct tty){0};
    const cc_t *keys = settings.c_cc;
    return (struct tty){
        .line = line_of(&settings, state),
        .input = settings.c_iflag,
        .output = settings.c_oflag,
        .local = settings.c_lflag,
        .special = {keys[VINTR], keys[VQUIT], keys[VSUSP], keys[VSTART], keys[VSTOP]},
    };
}

/* Returns `applies`, so that a chain of these stops at the first finding. */
static bool complain(struct device *device, int64_t offset, bool applies, uint32_t key,
                     const char *effect)
{
    if (applies)
        warning_say(warnings_raise(&device->warnings, WARN_TTY_NOT_RAW, key, offset),
                    "The host's port is not raw: %s. Set it up with cfmakeraw(), or with "
                    "stty raw -echo.",
                    effect);
    return applies;
}

static const char echo_effect[] = "ECHO sends every key code and answer back to the module as text";

/* On a plain pty the host may have changed its settings since it wrote, as a shell does to read a
 * key. So there the common flags count only if the bytes show them, or they were so before. */
void tty_check_output(const struct tty *tty, const struct tty *before, struct device *device,
                      const uint8_t *bytes, size_t count, int64_t offset)
{
    const bool were_so = before->output == tty->output && before->local == tty->local &&
                         (before->has_no_host || (tty->local & ICANON));
    const bool is_sure = (tty->line.flags & LINE_IS_EXACT) || were_so;
    const unsigned output = tty->output & OPOST ? tty->output : 0;
    (void)(complain(device, offset,
                    (output & ONLCR) && (is_sure || memmem(bytes, count, "\r\n", 2)), 0,
                    "ONLCR turns every 0A that it writes into 0D 0A, parameters included") ||
           complain(device, offset, output & (OCRNL | ONOCR), 1,
                    "OCRNL or ONOCR changes or drops the 0D that it writes, parameters included") ||
           complain(device, offset, output & OLCUC, 2,
                    "OLCUC turns the lower case that it writes into upper, opcodes included") ||
           complain(device, offset, (output & TABDLY) == XTABS, 3,
                    "XTABS turns every 09 that it writes into spaces, parameters included") ||
           complain(device, offset, is_sure && (tty->local & ECHO), 4, echo_effect));
}

static bool changes_byte(const struct tty *tty, uint8_t byte)
{
    const uint8_t *flow = tty->special + SIGNAL_CHARACTERS;
    return (byte == '\r' && (tty->input & (ICRNL | IGNCR))) ||
           (byte == '\n' && (tty->input & INLCR)) || (byte >= 0x80 && (tty->input & ISTRIP)) ||
           (byte == 0xFF && (tty->input & PARMRK)) ||
           (byte && (tty->local & ISIG) && memchr(tty->special, byte, SIGNAL_CHARACTERS)) ||
           (byte && (tty->input & IXON) && memchr(flow, byte, FLOW_CHARACTERS));
}

/* A host that only writes may leave its input flags as it likes, so these count only when the
 * module has something to say. */
void tty_check_input(const struct tty *tty, struct device *device, const uint8_t *bytes,
                     size_t count, int64_t offset)
{
    bool changed = false;
    for (size_t i = 0; i < count && !changed; i++)
        changed = changes_byte(tty, bytes[i]);
    (void)(complain(device, offset, tty->local & ICANON, 5,
                    "ICANON holds back the module's bytes until a 0A comes") ||
           complain(device, offset, tty->local & ECHO, 4, echo_effect) ||
           complain(device, offset, changed, 6,
                    "its input flags (ICRNL, IXON, ISIG or ISTRIP) changed or swallowed a byte "
                    "from the module"));
}
