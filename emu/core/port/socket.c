#include "emu/core/port/socket.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/unix_socket.h"

/* Kept open so that there is always one to give up. */
static int spare_descriptor = -1;

int socket_accept(int listener)
{
    const int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0 && (errno == EMFILE || errno == ENFILE)) {
        close(spare_descriptor);
        const int unwanted = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
        if (unwanted >= 0)
            close(unwanted);
        spare_descriptor = open("/", O_PATH | O_CLOEXEC);
    }
    return fd;
}

static int listen_at(const struct sockaddr *address, socklen_t size)
{
    const int on = 1;
    if (spare_descriptor < 0)
        spare_descriptor = open("/", O_PATH | O_CLOEXEC);
    const int fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(fd, address, size) == 0 && listen(fd, SOMAXCONN) == 0)
        return fd;
    const int error = errno;
    close(fd);
    errno = error;
    return -1;
}

static int bound_port(int fd)
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char service[NI_MAXSERV] = "0";
    if (getsockname(fd, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, NULL, 0, service, sizeof service,
                    NI_NUMERICSERV);
    return (int)strtol(service, NULL, 10);
}

static char *host_of(const char *where, const char *colon)
{
    if (!colon || colon == where)
        return must_strdup("127.0.0.1");
    const int brackets = where[0] == '[' && colon[-1] == ']';
    return must_format("%.*s", (int)(colon - where) - 2 * brackets, where + brackets);
}

int socket_listen_tcp(const char *where, int *port, struct problem *problem)
{
    const char *colon = strrchr(where, ':');
    const char *service = colon ? colon + 1 : where;
    const size_t digits = strspn(service, "0123456789");
    if (digits == 0 || service[digits] || strtol(service, NULL, 10) > UINT16_MAX) {
        problem_set(problem, "\"%s\" is not [ADDR:]PORT with a port from 0 to 65535", where);
        return -1;
    }
    char *host = host_of(where, colon);
    const struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    const int error = getaddrinfo(host, service, &hints, &found);
    int fd = -1;
    for (const struct addrinfo *each = found; each && fd < 0; each = each->ai_next)
        fd = listen_at(each->ai_addr, each->ai_addrlen);
    if (fd < 0)
        problem_set(problem, "cannot listen on %s port %s: %s", host, service,
                    error ? gai_strerror(error) : strerror(errno));
    else
        *port = bound_port(fd);
    if (found)
        freeaddrinfo(found);
    free(host);
    return fd;
}

static bool clear_the_way(const char *path, struct problem *problem)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return FAIL(problem, "%s exists and is not a socket; remove it or choose another path",
                    path);
    const int fd = unix_connect(path, SOCK_NONBLOCK);
    if (fd < 0 && errno == ECONNREFUSED) {
        unlink(path);
        return true;
    }
    if (fd >= 0)
        close(fd);
    return FAIL(problem, "%s is in use by a running program; stop it or choose another path", path);
}

int socket_listen_unix(const char *path, struct problem *problem)
{
    struct unix_address address;
    if (!clear_the_way(path, problem))
        return -1;
    const mode_t mask = umask(0177);
    const int fd = unix_address_open(&address, path)
                       ? listen_at((const struct sockaddr *)&address.socket, sizeof address.socket)
                       : -1;
    if (fd < 0)
        problem_set(problem, "cannot listen on %s: %s", path, strerror(errno));
    umask(mask);
    unix_address_close(&address);
    return fd;
}

bool socket_send(int fd, struct buffer *pending)
{
    if (pending->length == 0)
        return true;
    const ssize_t sent = send(fd, pending->bytes, pending->length, MSG_NOSIGNAL | MSG_DONTWAIT);
    const bool gone = sent < 0 && errno != EAGAIN && errno != EINTR;
    buffer_drop_front(pending, gone ? pending->length : sent > 0 ? (size_t)sent : 0);
    return !gone;
}

/* The kernel describes any socket whose two addresses we can name. The peer's are ours, reversed.
 */
int socket_count_unread_by_peer(int fd)
{
    struct sockaddr_in ours = {0};
    struct sockaddr_in theirs = {0};
    if (getsockname(fd, (struct sockaddr *)&ours, &(socklen_t){sizeof ours}) != 0 ||
        getpeername(fd, (struct sockaddr *)&theirs, &(socklen_t){sizeof theirs}) != 0 ||
        ours.sin_family != AF_INET)
        return 0;
    const struct {
        struct nlmsghdr header;
        struct inet_diag_req_v2 body;
    } question = {{sizeof question, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0},
                  {AF_INET, IPPROTO_TCP, .idiag_states = UINT32_MAX,
                   .id = {theirs.sin_port,
                          ours.sin_port,
                          {theirs.sin_addr.s_addr},
                          {ours.sin_addr.s_addr},
                          0,
                          {INET_DIAG_NOCOOKIE, INET_DIAG_NOCOOKIE}}}};
    struct {
        struct nlmsghdr header;
        struct inet_diag_msg body;
    } answer = {0};
    const int kernel =
        socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_SOCK_DIAG);
    const bool is_known = send(kernel, &question, sizeof question, 0) == sizeof question &&
                          recv(kernel, &answer, sizeof answer, 0) == sizeof answer &&
                          answer.header.nlmsg_type == SOCK_DIAG_BY_FAMILY;
    if (kernel >= 0)
        close(kernel);
    return is_known ? (int)answer.body.idiag_rqueue : 0;
}
