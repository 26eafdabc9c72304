#include "emu/core/clock/user_terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "emu/base/file.h"

bool user_terminal_open(struct user_terminal *terminal, struct problem *problem)
{
    const int flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
    struct termios settings;
    terminal->master = posix_openpt(flags);
    if (terminal->master < 0 || unlockpt(terminal->master) != 0 ||
        ptsname_r(terminal->master, terminal->path, sizeof terminal->path) != 0 ||
        (terminal->probe = open(terminal->path, flags)) < 0 ||
        tcgetattr(terminal->probe, &settings) != 0)
        return FAIL(problem, "cannot make a terminal for the host: %s", strerror(errno));
    settings.c_lflag &= ~(tcflag_t)ECHO; /* the user's own terminal has done that */
    tcsetattr(terminal->probe, TCSANOW, &settings);
    return true;
}

void user_terminal_close(struct user_terminal *terminal)
{
    if (terminal->master > 0)
        close(terminal->master);
    if (terminal->probe > 0)
        close(terminal->probe);
    *terminal = (struct user_terminal){0};
}

/* A terminal has one reader at a time, and refuses even a read of nothing to a second that may not
 * wait. The poll first waits for what we have typed to arrive. */
bool user_terminal_is_awaited(const struct user_terminal *terminal)
{
    char unused = 0;
    return terminal->probe > 0 && poll(&(struct pollfd){terminal->probe, POLLIN, 0}, 1, 0) == 0 &&
           read(terminal->probe, &unused, 0) < 0 && errno == EAGAIN;
}

void user_terminal_type(const struct user_terminal *terminal, const char *line)
{
    if (line)
        write_all(terminal->master, line, strlen(line));
    write_all(terminal->master, line ? "\n" : "\x04", 1);
}
