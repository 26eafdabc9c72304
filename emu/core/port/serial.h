/* An existing serial port, such as a USB adapter, with the module at the end of it. */
#pragma once

#include "emu/base/loop.h"
#include "emu/core/port/cable.h"
#include "emu/core/port/port.h"
#include "emu/core/port/tty.h"

/* A zeroed one is closed. To open it, set the first three and zero the rest. */
struct serial_port {
    struct cable *cable;
    struct loop *loop;
    const char *path;
    struct watch device;
    struct watch retry; /* a timer, while the adapter is out */
    struct saved_tty saved;
    int baud;
};

bool serial_open(struct serial_port *serial, struct problem *problem);
struct port serial_as_port(struct serial_port *serial);

/* Puts the port's settings back. */
void serial_close(struct serial_port *serial);
