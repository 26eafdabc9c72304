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

/* The bytes that wait in the other end of a TCP connection; 0 if that is on another machine. */
int socket_count_unread_by_peer(int fd);
