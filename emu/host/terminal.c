#include "emu/host/terminal.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

static struct termios remembered;
static bool is_remembered;

pid_t terminal_foreground(void)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
    const pid_t group = terminal < 0 ? -1 : tcgetpgrp(terminal);
    if (terminal >= 0)
        close(terminal);
    return group;
}

/* A process in the background would be stopped for this if it did not block SIGTTOU. */
bool terminal_pass(pid_t from, pid_t to)
{
    sigset_t set;
    sigset_t before;
    const int terminal =
        terminal_foreground() == from ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : -1;
    if (terminal < 0)
        return false;
    sigemptyset(&set);
    sigaddset(&set, SIGTTOU);
    sigprocmask(SIG_BLOCK, &set, &before);
    tcsetpgrp(terminal, to);
    sigprocmask(SIG_SETMASK, &before, NULL);
    close(terminal);
    return true;
}

static bool is_pipe(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

bool is_in_a_pipeline(void)
{
    return is_pipe(STDOUT_FILENO) || is_pipe(STDERR_FILENO);
}

void terminal_remember(void)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
    is_remembered = terminal >= 0 && tcgetattr(terminal, &remembered) == 0;
    if (terminal >= 0)
        close(terminal);
}

void terminal_restore(void)
{
    const int terminal = is_remembered ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : -1;
    if (terminal < 0)
        return;
    tcsetattr(terminal, TCSANOW, &remembered);
    close(terminal);
}
