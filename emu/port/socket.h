/* Listening sockets, and writing to a peer that may not be reading. */
#pragma once

#include "emu/base/buffer.h"

/* These return a descriptor that does not block, or -1. */

/* `where` is [ADDR:]PORT, loopback by default. `port` receives the one that was bound. */
int socket_listen_tcp(const char *where, int *port, struct problem *problem);

/* For its owner alone. A socket that a dead process left is replaced. */
int socket_listen_unix(const char *path, struct problem *problem);

/* Out of descriptors, it turns the caller away, who would otherwise wake the loop without end. */
int socket_accept(int listener);

/* Sends as much of `pending` as the peer has room for. False if the peer has gone. */
bool socket_send(int fd, struct buffer *pending);
