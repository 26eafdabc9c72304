/* Reads and writes that have a time-out of their own: a terminal's VTIME, or a socket's.
 *
 * The kernel's timer runs on as well, on the machine's clock. If it ends the call before ours does,
 * the call is made again:
 *
 *     struct transfer transfer = transfer_begin(fd, RECEIVING, flags);
 *     do
 *         result = the call;
 *     while (transfer_goes_on(&transfer, &result)); */
#pragma once

#include "emu/in_host/preload/time/clock.h"

enum direction { RECEIVING, SENDING };

struct transfer {
    int fd;
    bool is_terminal;
    int64_t deadline; /* NEVER if it has no time-out */
    struct timed_wait wait;
};

/* `flags` are those of recv. */
struct transfer transfer_begin(int fd, enum direction direction, int flags);
bool transfer_goes_on(struct transfer *transfer, ssize_t *result);

/* read, which on a terminal may also have a time-out between bytes. */
typedef ssize_t read_function(int fd, void *bytes, size_t count);
ssize_t read_on_clock(read_function *next, int fd, void *bytes, size_t count);

/* Sets `result` to that of the call. */
#define TRANSFER(result, fd, direction, flags, call)                                               \
    struct transfer transfer = transfer_begin(fd, direction, flags);                               \
    do                                                                                             \
        (result) = (call);                                                                         \
    while (transfer_goes_on(&transfer, &(result)))
