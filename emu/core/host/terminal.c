#include "emu/core/host/terminal.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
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

/* The witness */

enum { OUR_END, WITNESS_END, LAST_DESCRIPTOR = 1024 };
static int witness[2] = {-1, -1};

void terminal_prepare_witness(void)
{
    if (terminal_foreground() > 0)
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, witness);
}

/* Its signals are blocked, so a SIGINT stays pending, along with the note of who sent it. */
static void be_witness(void)
{
    sigset_t interrupt;
    siginfo_t sender;
    char unused = 0;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    for (int fd = 0; fd < LAST_DESCRIPTOR; fd++)
        if (fd != witness[WITNESS_END])
            close(fd);
    if (read(witness[WITNESS_END], &unused, 1) == 0 &&
        sigtimedwait(&interrupt, &sender, &(struct timespec){0}) == SIGINT &&
        sender.si_code == SI_KERNEL)
        send(witness[WITNESS_END], "y", 1, MSG_NOSIGNAL);
    _exit(0);
}

/* It is a grandchild, so that the host has no child that it does not know of. */
void terminal_start_witness(void)
{
    sigset_t all;
    if (witness[OUR_END] < 0)
        return;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    const pid_t middle = fork();
    if (middle == 0 && fork() == 0)
        be_witness();
    if (middle == 0)
        _exit(0);
    waitpid(middle, NULL, 0);
}

/* A witness that has been stopped along with its group would never answer. */
bool terminal_ask_witness(void)
{
    const struct timeval longest_wait = {.tv_sec = 5};
    char answer = 0;
    if (witness[OUR_END] < 0)
        return false;
    close(witness[WITNESS_END]);
    setsockopt(witness[OUR_END], SOL_SOCKET, SO_RCVTIMEO, &longest_wait, sizeof longest_wait);
    shutdown(witness[OUR_END], SHUT_WR);
    const bool was_typed = read(witness[OUR_END], &answer, 1) == 1;
    close(witness[OUR_END]);
    witness[OUR_END] = witness[WITNESS_END] = -1;
    return was_typed;
}
