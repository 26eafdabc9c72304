#include "emu/base/unix_socket.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool unix_address(const char *path, struct sockaddr_un *address)
{
    const size_t length = strlen(path);
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (length == 0 || length >= sizeof address->sun_path)
        return false;
    memcpy(address->sun_path, path, length);
    return true;
}

int unix_connect(const char *path, int flags)
{
    struct sockaddr_un address;
    if (!unix_address(path, &address)) {
        errno = path[0] ? ENAMETOOLONG : ENOENT;
        return -1;
    }
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
    if (fd < 0 || connect(fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    const int error = errno;
    close(fd);
    errno = error;
    return -1;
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
