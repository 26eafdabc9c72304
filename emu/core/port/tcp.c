#include "emu/core/port/tcp.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include "emu/core/port/socket.h"
#include "emu/device/state.h"

/* Past this, a host that does not read loses what the module sends. */
enum { MOST_PENDING = 65536 };

static void drop_host(struct tcp_port *tcp)
{
    loop_drop(tcp->loop, &tcp->host);
    buffer_free(&tcp->pending);
    buffer_free(&tcp->held);
    tcp->host_has_finished = false;
    tcp->cable->host_changes++;
}

static void queue(struct buffer *pending, const struct buffer *more)
{
    if (pending->length < MOST_PENDING)
        buffer_add(pending, more->bytes, more->length);
}

static void take_data(struct tcp_port *tcp, const struct buffer *data)
{
    if (tcp->own_until != cable_next_offset(tcp->cable))
        tcp->own_from = cable_next_offset(tcp->cable);
    cable_put_from_host(tcp->cable, data->bytes, data->length, &tcp->telnet.line);
    tcp->own_until = cable_next_offset(tcp->cable);
}

/* Bytes that another host's are queued behind count as sent. */
static void purge_own_bytes(struct tcp_port *tcp)
{
    struct cable *cable = tcp->cable;
    if (tcp->own_until == cable_next_offset(cable))
        cable_take_back(cable, tcp->own_until - tcp->own_from);
    tcp->own_from = tcp->own_until = cable_next_offset(cable);
}

static void read_telnet(struct tcp_port *tcp, const uint8_t *bytes, size_t count)
{
    struct buffer data = {0};
    struct buffer answers = {0};
    for (size_t at = 0; at < count;) {
        at += rfc2217_read(&tcp->telnet, bytes + at, count - at, &data, &answers);
        queue(&tcp->pending, &answers);
        if (tcp->telnet.purge & PURGE_FROM_MODULE)
            buffer_truncate(&tcp->held, 0);
        if (tcp->telnet.purge & PURGE_TO_MODULE)
            purge_own_bytes(tcp);
        tcp->telnet.purge = 0;
        if (!tcp->telnet.suspended) {
            queue(&tcp->pending, &tcp->held);
            buffer_truncate(&tcp->held, 0);
        }
        if (data.length)
            take_data(tcp, &data);
        buffer_truncate(&data, 0);
        buffer_truncate(&answers, 0);
    }
    socket_send(tcp->host.fd, &tcp->pending);
    buffer_free(&data);
    buffer_free(&answers);
}

static bool has_host(void *context)
{
    const struct tcp_port *tcp = context;
    return tcp->host.ready && !tcp->host_has_finished;
}

static bool read_host(struct tcp_port *tcp)
{
    uint8_t bytes[READ_SIZE];
    const ssize_t count = read(tcp->host.fd, bytes, sizeof bytes);
    /* A client holds its next small write back until this one is acknowledged. */
    if (count > 0)
        setsockopt(tcp->host.fd, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
    if (count > 0 && tcp->speaks_telnet)
        read_telnet(tcp, bytes, (size_t)count);
    else if (count > 0)
        cable_put_from_host(tcp->cable, bytes, (size_t)count, NULL);
    else if (count == 0 || errno != EAGAIN)
        tcp->host_has_finished = true;
    return count > 0;
}

static void serve_host(void *context, uint32_t events)
{
    struct tcp_port *tcp = context;
    if (events & EPOLLOUT)
        socket_send(tcp->host.fd, &tcp->pending);
    if (events != EPOLLOUT && has_host(tcp))
        read_host(tcp);
}

/* A host that has closed its end is not in the way of the next. Its close comes after its bytes,
 * so while any are unread the next host has to wait to learn its fate. */
static bool host_may_be_leaving(struct tcp_port *tcp)
{
    struct pollfd host = {tcp->host.fd, POLLIN | POLLRDHUP, 0};
    return has_host(tcp) && poll(&host, 1, 0) == 1;
}

static bool accept_host(struct tcp_port *tcp)
{
    if (host_may_be_leaving(tcp))
        return false;
    const int on = 1;
    const int fd = socket_accept(tcp->listener.fd);
    if (fd < 0)
        return false;
    if (has_host(tcp) || tcp->cable->is_unplugged) {
        close(fd);
        return false;
    }
    drop_host(tcp);
    tcp->own_until = -1;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    tcp->host = (struct watch){fd, 0, serve_host, tcp};
    if (tcp->speaks_telnet)
        rfc2217_start(&tcp->telnet, device_baud(tcp->cable->device), &tcp->pending);
    return true;
}

static void serve_listener(void *context, uint32_t events)
{
    (void)events;
    accept_host(context);
}

static bool read_once(void *context)
{
    struct tcp_port *tcp = context;
    return (has_host(tcp) && read_host(tcp)) || (!has_host(tcp) && accept_host(tcp));
}

static void write_to_host(void *context, const uint8_t *bytes, size_t count)
{
    struct tcp_port *tcp = context;
    if (!tcp->host.ready)
        return;
    struct buffer *pending = tcp->telnet.suspended ? &tcp->held : &tcp->pending;
    if (pending->length < MOST_PENDING && tcp->speaks_telnet) {
        struct buffer heard = {0};
        buffer_add(&heard, bytes, count);
        cable_garble_reply(tcp->cable, heard.bytes, count, &tcp->telnet.line);
        rfc2217_escape(heard.bytes, count, pending);
        buffer_free(&heard);
    } else if (pending->length < MOST_PENDING) {
        buffer_add(pending, bytes, count);
    }
    socket_send(tcp->host.fd, &tcp->pending);
}

static void tend(void *context)
{
    struct tcp_port *tcp = context;
    const uint32_t input = cable_is_full(tcp->cable) ? 0 : EPOLLIN;
    if ((tcp->host_has_finished && !device_is_busy(tcp->cable->device)) ||
        (tcp->host.ready && tcp->cable->is_unplugged))
        drop_host(tcp);
    loop_watch(tcp->loop, &tcp->listener, input || !host_may_be_leaving(tcp) ? EPOLLIN : 0);
    if (tcp->host.ready)
        loop_watch(tcp->loop, &tcp->host,
                   (has_host(tcp) ? input : 0) | (tcp->pending.length ? EPOLLOUT : 0));
}

bool tcp_open(struct tcp_port *tcp, const char *where, struct problem *problem)
{
    const int fd = socket_listen_tcp(where, &tcp->number, problem);
    if (fd < 0)
        return false;
    tcp->listener = (struct watch){fd, 0, serve_listener, tcp};
    tend(tcp);
    return true;
}

struct port tcp_as_port(struct tcp_port *tcp)
{
    return (struct port){tcp, read_once, write_to_host, tend, has_host};
}

void tcp_close(struct tcp_port *tcp)
{
    if (tcp->cable)
        drop_host(tcp);
    loop_drop(tcp->loop, &tcp->listener);
}

int tcp_count_unread(const struct tcp_port *tcp)
{
    return tcp->host.ready ? (int)tcp->pending.length + socket_count_unread_by_peer(tcp->host.fd)
                           : 0;
}
