#include "emu/core/host/spare_port.h"

#include <errno.h>
#include <netinet/in.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "emu/base/loop.h"

/* These lie below the ports that Linux hands out by itself, so no connection can take ours. */
enum { FIRST_PORT = 20000, PORTS = 12000 };

/* Holding the port itself would keep the user's server from it. So the claim is a socket with the
 * port's number in its name, which only one process in a network namespace can have. */
static int claim(int number)
{
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    const int length =
        snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "orbemu-port-%d", number);
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 ||
        bind(fd, (const struct sockaddr *)&name,
             (socklen_t)offsetof(struct sockaddr_un, sun_path) + 1 + (socklen_t)length) == 0)
        return fd;
    close(fd);
    return -1;
}

static bool is_taken(int number, int type)
{
    const struct sockaddr_in address = {
        AF_INET, htons((uint16_t)number), {htonl(INADDR_LOOPBACK)}, {0}};
    const int fd = socket(AF_INET, type | SOCK_CLOEXEC, 0);
    const bool taken =
        bind(fd, (const struct sockaddr *)&address, sizeof address) != 0 && errno == EADDRINUSE;
    close(fd);
    return taken;
}

bool spare_port_take(struct spare_port *port, struct problem *problem)
{
    const int start = (int)(machine_now().since_boot / MICROSECOND % PORTS);
    for (int i = 0; i < PORTS && !port->number; i++) {
        const int number = FIRST_PORT + (start + i) % PORTS;
        const int fd = claim(number);
        if (fd >= 0 && !is_taken(number, SOCK_STREAM) && !is_taken(number, SOCK_DGRAM))
            *port = (struct spare_port){number, fd};
        else if (fd >= 0)
            close(fd);
    }
    return port->number ||
           FAIL(problem, "no port is free for $ORBEMU_SPARE_PORT: %s", strerror(errno));
}

void spare_port_release(struct spare_port *port)
{
    if (port->number)
        close(port->claim);
    *port = (struct spare_port){0};
}
