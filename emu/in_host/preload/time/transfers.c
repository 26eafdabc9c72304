#include "emu/in_host/preload/time/transfers.h"

#include <asm/termbits.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "emu/in_host/preload/time/catching_up.h"

#define TENTH_OF_A_SECOND (100 * MILLISECOND)

struct terminal_timing {
    int64_t timeout; /* 0 if it has none, or is no terminal */
    size_t least;    /* VMIN. Unless that is 0, the time-out is between bytes */
};

/* A master answers with the settings of its other end, which do not govern its own reads. */
static bool is_pty_master(int fd)
{
    return kernel_call(SYS_ioctl, fd, (long)TIOCGPTN, (long)&(unsigned){0}, 0) == 0;
}

static struct terminal_timing terminal_timing(int fd)
{
    struct termios settings;
    if (kernel_call(SYS_ioctl, fd, TCGETS, (long)&settings, 0) != 0 ||
        (settings.c_lflag & ICANON) || (settings.c_cc[VTIME] && is_pty_master(fd)))
        return (struct terminal_timing){0, 0};
    return (struct terminal_timing){settings.c_cc[VTIME] * TENTH_OF_A_SECOND, settings.c_cc[VMIN]};
}

static int64_t socket_timeout(int fd, enum direction direction)
{
    struct timeval timeout = {0, 0};
    const int error = errno;
    getsockopt(fd, SOL_SOCKET, direction == RECEIVING ? SO_RCVTIMEO : SO_SNDTIMEO, &timeout,
               &(socklen_t){sizeof timeout});
    errno = error;
    return join_time(timeout.tv_sec, timeout.tv_usec * MICROSECOND);
}

static bool blocks(int fd)
{
    return !(kernel_call(SYS_fcntl, fd, F_GETFL, 0, 0) & O_NONBLOCK);
}

struct transfer transfer_begin(int fd, enum direction direction, int flags)
{
    struct transfer transfer = {.fd = fd, .deadline = NEVER};
    if (!clock_page())
        return transfer;
    const unsigned mode = kernel_stat(fd, "", true).mode;
    if (direction == SENDING)
        catch_up_before_writing(S_ISCHR(mode) || S_ISSOCK(mode));
    else
        catch_up_before_reading(S_ISCHR(mode));
    const struct terminal_timing terminal = direction == RECEIVING && S_ISCHR(mode)
                                                ? terminal_timing(fd)
                                                : (struct terminal_timing){0, 0};
    transfer.is_terminal = terminal.timeout && !terminal.least;
    const int64_t timeout = transfer.is_terminal ? terminal.timeout
                            : S_ISSOCK(mode)     ? socket_timeout(fd, direction)
                                                 : 0;
    if (timeout > 0 && !(flags & (MSG_DONTWAIT | MSG_ERRQUEUE | MSG_OOB)) && blocks(fd)) {
        transfer.deadline = deadline_after(timeout);
        wait_begin(&transfer.wait, transfer.deadline, WAIT_FOR_DURATION);
    }
    return transfer;
}

bool transfer_goes_on(struct transfer *transfer, ssize_t *result)
{
    if (transfer->deadline == NEVER)
        return false;
    if (wait_end(&transfer->wait, *result < 0)) {
        *result = transfer->is_terminal ? 0 : (errno = EAGAIN, -1);
        return false;
    }
    /* A terminal that has hung up gives nothing too, but then has no settings. */
    const bool kernel_timed_out = transfer->is_terminal
                                      ? *result == 0 && terminal_timing(transfer->fd).timeout
                                      : *result < 0 && errno == EAGAIN && blocks(transfer->fd);
    if (!kernel_timed_out || time_until(transfer->deadline) == 0)
        return false;
    errno = transfer->wait.error;
    wait_begin(&transfer->wait, transfer->deadline, WAIT_FOR_DURATION);
    return true;
}

/* The first byte may take for ever. Each of the next, up to VMIN, may take the time-out. */
static ssize_t read_byte_by_byte(read_function *next, int fd, uint8_t *bytes, size_t count,
                                 struct terminal_timing timing)
{
    catch_up_before_reading(true);
    const ssize_t first = next(fd, bytes, 1);
    const int error = errno;
    size_t done = 1;
    while (first == 1 && done < count &&
           poll(&(struct pollfd){fd, POLLIN, 0}, 1,
                done < timing.least ? (int)(timing.timeout / MILLISECOND) : 0) == 1 &&
           next(fd, bytes + done, 1) == 1)
        done++;
    errno = error;
    return first == 1 ? (ssize_t)done : first;
}

ssize_t read_on_clock(read_function *next, int fd, void *bytes, size_t count)
{
    if (!clock_page() || count == 0)
        return next(fd, bytes, count);
    const struct terminal_timing timing = terminal_timing(fd);
    if (timing.timeout && timing.least && blocks(fd))
        return read_byte_by_byte(next, fd, bytes, count, timing);
    ssize_t result = 0;
    TRANSFER(result, fd, RECEIVING, 0, next(fd, bytes, count));
    return result;
}

#define TIMED_TRANSFER(type, name, direction, flags, parameters, ...)                              \
    WRAP(type, name, parameters)                                                                   \
    {                                                                                              \
        ssize_t result = 0;                                                                        \
        TRANSFER(result, fd, direction, flags, CALL_NEXT(name, -1, __VA_ARGS__));                  \
        return (type)result;                                                                       \
    }

/* clang-format off */
TIMED_TRANSFER(ssize_t, readv, RECEIVING, 0, (int fd, const void *parts, int count), fd, parts, count)
TIMED_TRANSFER(ssize_t, recv, RECEIVING, flags, (int fd, void *bytes, size_t count, int flags), fd, bytes, count, flags)
TIMED_TRANSFER(ssize_t, __recv_chk, RECEIVING, flags, (int fd, void *bytes, size_t count, size_t room, int flags), fd, bytes, count, room, flags)
TIMED_TRANSFER(ssize_t, recvfrom, RECEIVING, flags, (int fd, void *bytes, size_t count, int flags, void *from, void *length), fd, bytes, count, flags, from, length)
TIMED_TRANSFER(ssize_t, __recvfrom_chk, RECEIVING, flags, (int fd, void *bytes, size_t count, size_t room, int flags, void *from, void *length), fd, bytes, count, room, flags, from, length)
TIMED_TRANSFER(ssize_t, recvmsg, RECEIVING, flags, (int fd, void *message, int flags), fd, message, flags)
TIMED_TRANSFER(int, accept, RECEIVING, 0, (int fd, void *from, void *length), fd, from, length)
TIMED_TRANSFER(int, accept4, RECEIVING, 0, (int fd, void *from, void *length, int flags), fd, from, length, flags)
TIMED_TRANSFER(ssize_t, writev, SENDING, 0, (int fd, const void *parts, int count), fd, parts, count)
TIMED_TRANSFER(ssize_t, send, SENDING, flags, (int fd, const void *bytes, size_t count, int flags), fd, bytes, count, flags)
TIMED_TRANSFER(ssize_t, sendto, SENDING, flags, (int fd, const void *bytes, size_t count, int flags, const void *to, socklen_t length), fd, bytes, count, flags, to, length)
TIMED_TRANSFER(ssize_t, sendmsg, SENDING, flags, (int fd, const void *message, int flags), fd, message, flags)
#if __SIZEOF_LONG__ == 4
TIMED_TRANSFER(ssize_t, __recvmsg64, RECEIVING, flags, (int fd, void *message, int flags), fd, message, flags)
TIMED_TRANSFER(ssize_t, __sendmsg64, SENDING, flags, (int fd, const void *message, int flags), fd, message, flags)
#endif
/* clang-format on */

/* TCP holds a small write back until the last one is acknowledged, which takes up to 40 ms of the
 * machine's time. The scenario's clock would run on meanwhile, so nothing is held back. */
WRAP(int, socket, (int family, int type, int protocol))
{
    const int fd = NEXT(socket)(family, type, protocol);
    const int error = errno;
    if (fd >= 0 && (family == AF_INET || family == AF_INET6) && clock_page())
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    errno = error;
    return fd;
}
