#include "emu/port/tty.h"

/* termios2 carries any rate, and its header cannot stand beside <termios.h>. */
#include <asm/termbits.h>
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>

#include "emu/port/tty_format.h"

enum { SIGNAL_CHARACTERS = 3, FLOW_CHARACTERS = 2 };

/* The C library understands only the named rates, so a name is used where there is one. */
static tcflag_t rate_name(int baud)
{
    static const struct {
        int baud;
        tcflag_t name;
    } names[] = {{1200, B1200},   {2400, B2400},   {4800, B4800},   {9600, B9600},
                 {19200, B19200}, {38400, B38400}, {57600, B57600}, {115200, B115200}};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (names[i].baud == baud)
            return names[i].name;
    return BOTHER;
}

bool tty_make_raw(int master, int baud)
{
    struct termios2 settings;
    if (ioctl(master, TCGETS2, &settings) != 0)
        return false;
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL | rate_name(baud);
    settings.c_ispeed = settings.c_ospeed = (speed_t)baud;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    return ioctl(master, TCSETS2, &settings) == 0;
}

static char parity_of(const struct termios2 *settings)
{
    if (!(settings->c_cc[TTY_FORMAT_SLOT] & TTY_FORMAT_PARITY))
        return 'N';
    return (settings->c_cflag & CMSPAR ? "SM" : "EO")[(settings->c_cflag & PARODD) != 0];
}

struct tty tty_read(int master)
{
    struct termios2 settings;
    if (ioctl(master, TCGETS2, &settings) != 0)
        return (struct tty){0};
    const cc_t *keys = settings.c_cc;
    return (struct tty){
        .line = {(int)earlier(settings.c_ospeed, INT_MAX),
                 8 - (keys[TTY_FORMAT_SLOT] & TTY_FORMAT_MISSING_BITS), parity_of(&settings),
                 settings.c_cflag & CSTOPB ? TWO_STOP_BITS : ONE_STOP_BIT},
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

void tty_check_output(const struct tty *tty, struct device *device, int64_t offset)
{
    const unsigned output = tty->output & OPOST ? tty->output : 0;
    (void)(complain(device, offset, output & ONLCR, 0,
                    "ONLCR turns every 0A that it writes into 0D 0A, parameters included") ||
           complain(device, offset, output & (OCRNL | ONOCR), 1,
                    "OCRNL or ONOCR changes or drops the 0D that it writes, parameters included") ||
           complain(device, offset, output & OLCUC, 2,
                    "OLCUC turns the lower case that it writes into upper, opcodes included") ||
           complain(device, offset, (output & TABDLY) == XTABS, 3,
                    "XTABS turns every 09 that it writes into spaces, parameters included") ||
           complain(device, offset, tty->local & ECHO, 4,
                    "ECHO sends every key code and answer back to the module as text"));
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
           complain(device, offset, changed, 6,
                    "its input flags (ICRNL, IXON, ISIG or ISTRIP) changed or swallowed a byte "
                    "from the module"));
}
