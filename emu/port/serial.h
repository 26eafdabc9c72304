/* An existing serial port, such as a USB adapter, with the module at the end of it. */
#pragma once

#include "emu/base/loop.h"
#include "emu/port/tty.h"

struct module;

/* A zeroed one is closed. */
struct serial_port {
    struct module *module;
    struct loop *loop;
    const char *path;
    struct watch device;
    struct watch retry; /* a timer, while the adapter is out */
    struct saved_tty saved;
    int baud;
};

bool serial_open(struct serial_port *serial, struct module *module, struct loop *loop,
                 const char *path, struct problem *problem);

/* Puts the port's settings back. */
void serial_close(struct serial_port *serial);
