/* The client's end of a control socket. */
#ifndef EMU_BASE_UNIX_SOCKET_H
#define EMU_BASE_UNIX_SOCKET_H

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/un.h>

/* False if the path is empty or too long. */
bool unix_address(const char *path, struct sockaddr_un *address);

/* Returns the descriptor, or -1 with errno set. `flags` are those of socket(). */
int unix_connect(const char *path, int flags);

/* Sends the text and a newline, and never raises SIGPIPE. */
bool unix_send_line(int fd, const char *text);

#endif
