#include "emu/base/loop.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

static void take_signals(void *context, uint32_t events)
{
    (void)events;
    struct loop *loop = context;
    struct signalfd_siginfo info;
    while (read(loop->signals.fd, &info, sizeof info) == sizeof info) {
        if (info.ssi_signo == SIGCHLD)
            loop->child_signals++;
        else if (info.ssi_signo == SIGWINCH)
            loop->resize_signals++;
        else if (info.ssi_signo != SIGURG) /* which a program sends only to end our sleep */
            loop->stop_signal = (int)info.ssi_signo;
    }
}

static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

bool loop_open(struct loop *loop, struct problem *problem)
{
    static const int taken[] = {SIGINT, SIGTERM, SIGQUIT, SIGCHLD, SIGWINCH, SIGURG};
    sigset_t set;
    sigemptyset(&set);
    for (int i = 0; i < COUNT_OF(taken); i++)
        sigaddset(&set, taken[i]);
    if (!is_ignored(SIGHUP)) /* as it is under nohup */
        sigaddset(&set, SIGHUP);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGCHLD, SIG_DFL);
    signal(SIGPIPE, SIG_IGN);
    *loop = (struct loop){.epoll = epoll_create1(EPOLL_CLOEXEC)};
    loop->signals =
        (struct watch){signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC), 0, take_signals, loop};
    if (loop->epoll < 0 || loop->signals.fd < 0)
        return FAIL(problem, "cannot start the event loop: %s", strerror(errno));
    loop_watch(loop, &loop->signals, EPOLLIN);
    return true;
}

void loop_close(struct loop *loop)
{
    close(loop->signals.fd);
    close(loop->epoll);
}

void loop_watch(struct loop *loop, struct watch *watch, uint32_t events)
{
    if (events == watch->events)
        return;
    const int operation = !events ? EPOLL_CTL_DEL : watch->events ? EPOLL_CTL_MOD : EPOLL_CTL_ADD;
    epoll_ctl(loop->epoll, operation, watch->fd, &(struct epoll_event){events, {.ptr = watch}});
    watch->events = events;
}

void loop_drop(struct loop *loop, struct watch *watch)
{
    if (!watch->ready)
        return;
    loop_watch(loop, watch, 0);
    close(watch->fd);
    *watch = (struct watch){.fd = -1};
}

/* epoll's own time-out is in whole milliseconds, and the scenario's clock needs finer ones. */
struct loop_event loop_sleep(struct loop *loop, struct machine_time deadline)
{
    struct epoll_event event;
    const bool is_endless = is_no_deadline(deadline);
    const int64_t left =
        is_endless || is_at_once(deadline) ? 0 : earlier(-machine_time_since(deadline), DAY);
    const struct timespec timeout = {(time_t)(left / SECOND), (long)(left % SECOND)};
    if ((left > 0 && ppoll(&(struct pollfd){loop->epoll, POLLIN, 0}, 1, &timeout, NULL) != 1) ||
        epoll_wait(loop->epoll, &event, 1, is_endless ? -1 : 0) != 1)
        return (struct loop_event){NULL, 0};
    return (struct loop_event){event.data.ptr, event.events};
}

void loop_serve(struct loop_event event)
{
    if (event.watch)
        event.watch->ready(event.watch->context, event.events);
}

void loop_wait(struct loop *loop, struct machine_time deadline)
{
    loop_serve(loop_sleep(loop, deadline));
}
