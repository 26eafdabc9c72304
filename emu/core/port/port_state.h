/* What the emulator and the library in a host both know of a serial port. It is a small file in the
 * emulator's folder, which both map. */
#pragma once

#include <stdatomic.h>

#define PORT_STATE_FILE "state"
#define PORT_LINK "port" /* to the pty; missing while it is unplugged */
#define BUS_LINK "bus"

struct port_state {
    atomic_uint opens, opener; /* through the library: how many, and by which process last */
    /* The pty's flags as the library last left them. While they stand, no byte can have been
     * written under other settings than those it is read under. */
    atomic_uint control_flags, output_flags, local_flags;
    atomic_uint format; /* the CSIZE and PARENB that were asked for, which a pty will not keep */
    atomic_uint lowered_lines;
    /* What TIOCSSERIAL has set, and the rate that 38400 baud then stands for. All are 0 before. */
    atomic_int uart_flags, baud_base, custom_divisor, rate_for_38400;
};
