/* A module while it runs, with its host, its control socket, its window and the loop that serves
 * them. `orbemu run` is one session; so is each scenario. */
#pragma once

#include "emu/core/capture/trace.h"
#include "emu/tester/session/control.h"

struct session {
    struct module module; /* first; it clears itself */
    struct host host;
    struct step_observer observer;
    struct loop *loop;
    struct control control;
    struct child window;
    struct trace trace;
    struct private_folder folder;
    void (*after_turn)(void *context); /* or NULL */
    void *turn_context;
    unsigned child_signals;
    struct machine_time control_deadline;
};

void session_init(struct session *session, struct loop *loop, const struct setup *setup,
                  const struct memory *memory);

/* A new one, for a client of this session. */
struct stepper session_stepper(struct session *session);

/* Those that the module's options ask for. */
bool session_open_ports(struct session *session, struct problem *problem);

/* Opens the control socket if it is not open. `path` is NULL for one in a private folder. */
bool session_open_control(struct session *session, const char *path, struct problem *problem);

/* Gives the pty a link in the private folder, which even a static host finds again after `plug`. */
bool session_keep_port_name(struct session *session, struct problem *problem);
bool session_open_window(struct session *session, struct problem *problem);

/* Ends the host's whole group, politely at first, and takes in its last bytes. */
void session_stop_host(struct session *session);

/* Waits for one event, or for the scenario's time `due`, or for the machine's time `deadline`. Then
 * it serves whatever is due. */
void session_turn(struct session *session, int64_t due, struct machine_time deadline);

/* Does not close the trace, whose failure is the caller's to report. */
void session_close(struct session *session);
