/* The serial line over TCP, raw or as RFC 2217, for one host at a time. */
#pragma once

#include "emu/base/loop.h"
#include "emu/port/rfc2217.h"

struct module;

/* A zeroed one is closed. */
struct tcp_port {
    struct module *module;
    struct loop *loop;
    struct watch listener, host;
    int number;
    bool host_has_finished; /* it sends no more, but may be waiting for answers */
    bool speaks_telnet;
    struct rfc2217 telnet;
    struct buffer pending, held;
    int64_t own_from,
        own_until; /* the offsets of its latest bytes that no other host's came among */
};

bool tcp_open(struct tcp_port *tcp, struct module *module, struct loop *loop, const char *where,
              bool rfc2217, struct problem *problem);
void tcp_close(struct tcp_port *tcp);

/* How many of the bytes that we have sent a host on this machine has yet to read. */
int tcp_count_unread(const struct tcp_port *tcp);
