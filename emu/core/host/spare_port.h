/* $ORBEMU_SPARE_PORT: a free loopback port that no other run is given. */
#pragma once

#include "emu/base/problem.h"

/* A zeroed one has no port. */
struct spare_port {
    int number;
    int claim; /* a descriptor, which the kernel closes however we end */
};

bool spare_port_take(struct spare_port *port, struct problem *problem);
void spare_port_release(struct spare_port *port);
