/* The serial line over TCP, raw or as RFC 2217, for one host at a time. */
#pragma once

#include "emu/base/loop.h"
#include "emu/core/port/cable.h"
#include "emu/core/port/port.h"
#include "emu/core/port/rfc2217.h"

/* A zeroed one is closed. To open it, set the first three and zero the rest. */
struct tcp_port {
    struct cable *cable;
    struct loop *loop;
    bool speaks_telnet;
    struct watch listener, host;
    int number;
    bool host_has_finished; /* it sends no more, but may be waiting for answers */
    struct rfc2217 telnet;
    struct buffer pending, held;
    /* The offsets of the host's latest bytes, as far back as no other host's came among them. */
    int64_t own_from, own_until;
};

bool tcp_open(struct tcp_port *tcp, const char *where, struct problem *problem);
struct port tcp_as_port(struct tcp_port *tcp);
void tcp_close(struct tcp_port *tcp);

/* How many of the bytes that we have sent a host on this machine has yet to read. */
int tcp_count_unread(const struct tcp_port *tcp);
