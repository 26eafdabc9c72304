/* The sleeps and the waits for descriptors whose time is a plain number. sleeps.c has the others.
 */
#include "emu/in_host/preload/time/clock.h"

#include <poll.h>

WRAP(unsigned, sleep, (unsigned seconds))
{
    if (!clock_page())
        return CALL_NEXT(sleep, seconds, seconds);
    const int64_t deadline = deadline_after(seconds * SECOND);
    return sleep_until(deadline, WAIT_FOR_DURATION)
               ? 0
               : (errno = EINTR, (unsigned)(time_until(deadline) / SECOND));
}

WRAP(int, usleep, (unsigned microseconds))
{
    if (!clock_page())
        return CALL_NEXT(usleep, -1, microseconds);
    return sleep_until(deadline_after(microseconds * MICROSECOND), WAIT_FOR_DURATION)
               ? 0
               : (errno = EINTR, -1);
}

/* The body of a wait whose last argument is `milliseconds`. */
#define WAIT_FOR_MILLISECONDS(name, ...)                                                           \
    struct timed_wait wait;                                                                        \
    if (milliseconds <= 0 || !clock_page())                                                        \
        return CALL_NEXT(name, -1, __VA_ARGS__, milliseconds);                                     \
    wait_begin(&wait, deadline_after(milliseconds *MILLISECOND), WAIT_FOR_DURATION);               \
    const int result = CALL_NEXT(name, -1, __VA_ARGS__, -1);                                       \
    return wait_end(&wait, result < 0) ? NEXT(name)(__VA_ARGS__, 0) : result

WRAP(int, poll, (struct pollfd * fds, nfds_t count, int milliseconds))
{
    WAIT_FOR_MILLISECONDS(poll, fds, count);
}

WRAP(int, __poll_chk, (struct pollfd * fds, nfds_t count, int milliseconds, size_t room))
{
    return count <= room / sizeof *fds ? wrap_poll(fds, count, milliseconds)
                                       : CALL_NEXT(__poll_chk, -1, fds, count, milliseconds, room);
}

WRAP(int, epoll_wait, (int fd, void *events, int room, int milliseconds))
{
    WAIT_FOR_MILLISECONDS(epoll_wait, fd, events, room);
}

WRAP(int, epoll_pwait, (int fd, void *events, int room, int milliseconds, const sigset_t *mask))
{
    if (milliseconds <= 0 || !clock_page())
        return CALL_NEXT(epoll_pwait, -1, fd, events, room, milliseconds, mask);
    struct timed_wait wait;
    sigset_t copy;
    wait_begin(&wait, deadline_after(milliseconds * MILLISECOND), WAIT_FOR_DURATION);
    const int result =
        CALL_NEXT(epoll_pwait, -1, fd, events, room, -1, without_wake_signal(mask, &copy));
    return wait_end(&wait, result < 0) ? NEXT(epoll_pwait)(fd, events, room, 0, mask) : result;
}
