#include "emu/base/loop.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#define LONG_AWAY (100 * MILLISECOND)
#define TIME_TO_CATCH_UP (5 * MILLISECOND)

int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / MICROSECOND * MICROSECOND;
}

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
        else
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
    static const int taken[] = {SIGINT, SIGTERM, SIGQUIT, SIGCHLD, SIGWINCH};
    sigset_t set;
    sigemptyset(&set);
    for (int i = 0; i < COUNT_OF(taken); i++)
        sigaddset(&set, taken[i]);
    if (!is_ignored(SIGHUP)) /* as it is under nohup */
        sigaddset(&set, SIGHUP);
    sigset_t blocked = set;
    sigaddset(&blocked, SIGCONT);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    signal(SIGCHLD, SIG_DFL);
    signal(SIGPIPE, SIG_IGN);
    *loop = (struct loop){.epoll = epoll_create1(EPOLL_CLOEXEC), .woke_at = clock_now()};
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

/* Rounded up, so that the loop never spins on a deadline less than a millisecond away. */
static int milliseconds_until(int64_t deadline, int64_t now)
{
    if (deadline == NEVER)
        return -1;
    return (int)earlier((later(deadline - now, 0) + MILLISECOND - 1) / MILLISECOND, INT_MAX);
}

/* SIGCONT is blocked, so it waits here to be asked for. */
static bool was_stopped(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGCONT);
    return sigtimedwait(&set, NULL, &(struct timespec){0}) == SIGCONT;
}

void loop_wait(struct loop *loop, int64_t deadline)
{
    struct epoll_event event;
    const int64_t start = clock_now();
    const int count = epoll_wait(loop->epoll, &event, 1, milliseconds_until(deadline, start));
    const int64_t now = clock_now();
    if (start - loop->woke_at >= LONG_AWAY)
        loop->back_at = start;
    if (now - start >= LONG_AWAY && (now - deadline >= LONG_AWAY || was_stopped()))
        loop->back_at = now;
    loop->woke_at = now;
    if (count == 1) {
        const struct watch *watch = event.data.ptr;
        watch->ready(watch->context, event.events);
    }
}

bool loop_was_away(const struct loop *loop)
{
    const int64_t now = clock_now();
    return now - loop->back_at < TIME_TO_CATCH_UP || now - loop->woke_at >= LONG_AWAY;
}
