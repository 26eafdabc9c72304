/* The client's end of a control socket. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/un.h>

/* An address holds only 107 bytes, so a longer path is reached through its open folder. */
struct unix_address {
    struct sockaddr_un socket;
    int folder;
};

/* False with errno set. Close it either way, which leaves errno as it is. */
bool unix_address_open(struct unix_address *address, const char *path);
void unix_address_close(const struct unix_address *address);

/* Returns the descriptor, or -1 with errno set. `flags` are those of socket(). */
int unix_connect(const char *path, int flags);

/* Sends the text and a newline, and never raises SIGPIPE. */
bool unix_send_line(int fd, const char *text);
