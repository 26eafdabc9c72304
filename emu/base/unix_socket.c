#include "emu/base/unix_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void close_quietly(int fd)
{
    const int error = errno;
    if (fd >= 0)
        close(fd);
    errno = error;
}

bool unix_address_open(struct unix_address *address, const char *path)
{
    char *name = address->socket.sun_path;
    const int room = sizeof address->socket.sun_path;
    const char *slash = strrchr(path, '/');
    *address = (struct unix_address){{.sun_family = AF_UNIX}, -1};
    int length = snprintf(name, (size_t)room, "%s", path);
    if (length >= room && slash) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%.*s/", (int)(slash - path), path);
        address->folder = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
        if (address->folder < 0)
            return false;
        length = snprintf(name, (size_t)room, "/proc/self/fd/%d%s", address->folder, slash);
    }
    if (length == 0 || length >= room)
        errno = length ? ENAMETOOLONG : ENOENT;
    return length > 0 && length < room;
}

void unix_address_close(const struct unix_address *address)
{
    close_quietly(address->folder);
}

int unix_connect(const char *path, int flags)
{
    struct unix_address address;
    int fd = unix_address_open(&address, path)
                 ? socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0)
                 : -1;
    if (fd >= 0 &&
        connect(fd, (const struct sockaddr *)&address.socket, sizeof address.socket) != 0) {
        close_quietly(fd);
        fd = -1;
    }
    unix_address_close(&address);
    return fd;
}

static bool send_all(int fd, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        const ssize_t sent = send(fd, text, left, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        text += sent > 0 ? sent : 0;
        left -= sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

bool unix_send_line(int fd, const char *text)
{
    return send_all(fd, text) && send_all(fd, "\n");
}
