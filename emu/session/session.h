/* A stage with all that surrounds it while it runs: the control socket, the window, the host's
 * environment and the loop that serves them. `orbemu run` is one session; so is each scenario. */
#ifndef EMU_SESSION_SESSION_H
#define EMU_SESSION_SESSION_H

#include "emu/capture/trace.h"
#include "emu/session/control.h"

struct session {
    struct stage stage;
    struct loop *loop;
    struct control control;
    struct child window;
    struct trace trace;
    char *private_folder;
    unsigned child_signals;
    int64_t control_deadline;
};

void session_init(struct session *session, struct loop *loop, const struct setup *setup,
                  const struct memory *memory);

/* Opens the control socket if it is not open. `path` is NULL for one in a private folder. */
bool session_open_control(struct session *session, const char *path, struct problem *problem);
bool session_open_window(struct session *session, struct problem *problem);

/* Opens the pty and the control socket if need be. The launch's variables are set here. */
bool session_start_host(struct session *session, struct launch launch, struct problem *problem);

/* Ends the host's whole group, politely at first, and takes in its last bytes. */
void session_stop_host(struct session *session);

/* Waits for one event or for the wall time `deadline`, then serves whatever is due. */
void session_turn(struct session *session, int64_t deadline);

/* Does not close the trace, whose failure is the caller's to report. */
void session_close(struct session *session);

#endif
