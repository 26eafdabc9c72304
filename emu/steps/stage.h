/* What steps act on: the rig, its ports, and the host under test. */
#ifndef EMU_STEPS_STAGE_H
#define EMU_STEPS_STAGE_H

#include "emu/host/child.h"
#include "emu/port/pty.h"
#include "emu/port/setup.h"
#include "emu/port/tcp.h"

struct recorder;

struct stage {
    const struct setup *setup;
    struct rig rig;
    struct pty pty;
    struct tcp_port tcp, rfc2217;
    struct child host;
    int64_t host_started_at, host_first_offset;
    struct recorder *recorder; /* or NULL */
};

/* True while the host runs and has yet to write its first byte. */
static inline bool stage_host_is_silent(const struct stage *stage)
{
    return stage->host.running && rig_host_offset(&stage->rig) == stage->host_first_offset;
}

#endif
