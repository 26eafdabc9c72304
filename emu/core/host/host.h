/* The programs that orbemu starts: the host under test, the helper of an `exec`, and services. */
#pragma once

#include "emu/core/clock/scheduler.h"
#include "emu/core/host/child.h"
#include "emu/core/host/environment.h"

enum { MOST_SERVICES = 16 };

enum host_life {
    HOST_NOT_STARTED,
    HOST_RUNNING,
    HOST_BEING_STOPPED, /* it, or what it left, has had SIGTERM */
    HOST_STOPPED,
    HOST_ENDED_BY_ITSELF,
};

/* Who gives the module its time. */
enum timekeeping {
    KEPT_BY_MACHINE,  /* as under `orbemu run` */
    KEPT_BY_SCENARIO, /* the scheduler while there are programs, and else the steps */
    KEPT_FOR_CLIENT,  /* the machine until the first program starts, and the scheduler from then on
                       */
};

struct service {
    struct child process;
    char *name;
    char role[ROLE_SIZE];
    bool has_died, is_reported;
};

/* The host's ends of its pipes, until a client has started it. See adoption.h. */
struct adoption {
    int input, output;
};

/* Set the first four, and zero the rest. Times are the scenario's. */
struct host {
    struct module *module;
    struct loop *loop;
    struct host_files files;
    struct scheduler scheduler;
    const char *control; /* the socket's path, which it needs before it starts */
    enum timekeeping timekeeping;
    bool takes_input;
    bool exit_is_expected, crash_is_expected; /* the second as it is being stopped */
    bool next_exit_is_expected;               /* of the host that is about to start */
    bool end_is_noticed;                      /* a step has stopped it, or checked its status */
    bool has_noted_program_off_clock, has_noted_lag, has_noted_zone;
    bool missed_a_jump;         /* there was an `advance` without `clock` */
    struct variables variables; /* a scenario's own, and those of its `env` steps */
    struct buffer notes;        /* lines for the user, whatever the verdict */

    struct child process, helper;
    struct service services[MOST_SERVICES];
    int service_count;
    struct adoption adoption;

    enum host_life life;
    int64_t kill_at;      /* what is left of it then; 0 unless it has had SIGTERM */
    int input;            /* our end of its standard input; or 0 */
    int64_t first_offset; /* the device's count of bytes at its start */
    int64_t first_pty_bytes;
    unsigned first_opens;
};

bool host_open_port(struct host *host, struct problem *problem);

/* With our variables replaced in them. The list and its words are the caller's. */
char **expand_arguments(struct variables *variables, char *const *arguments);

/* Gives later hosts a pipe for `type`, and has them print line by line for `expect output`. */
void host_prepare_for_console(struct host *host, bool types, bool reads_output);

/* The parts of starting a host that an adopted one needs too. `own` are its own variables, and
 * `input` receives its end of its standard input. */
bool host_make_environment(struct host *host, char *const *own, bool loads_library,
                           struct variables *variables, struct problem *problem);
bool host_open_input(struct host *host, int *input, struct problem *problem);
void host_note_start(struct host *host);
void host_add_process(struct host *host, pid_t process, const char *role);

/* These open the pty if need be, and add our variables to the launch's. */
bool host_start(struct host *host, struct launch launch, struct problem *problem);
bool host_start_helper(struct host *host, struct launch launch, struct problem *problem);
bool host_start_service(struct host *host, struct launch launch, struct problem *problem);

/* Asks it to end, with all that it has started. host_tend kills what is left after `grace`, which
 * is about a second if it is -1. */
void host_stop(struct host *host, int64_t grace);
bool host_is_being_stopped(const struct host *host);

/* Kills every program that is left. */
void host_free(struct host *host);

/* The module's cable, and with it the devices that the host is shown. */
void host_set_plugged(struct host *host, bool plugged);

/* Collects the programs that have ended. `window` is the one child that is not among them. */
void host_collect(struct host *host, struct child *window);

/* Call in each turn, and by the time that the second gives. */
void host_tend(struct host *host);
int64_t host_due(const struct host *host);

/* True while it runs and has yet to write its first byte. */
bool host_is_silent(const struct host *host);

/* Adds a line and returns true if the scenario cannot go on: the host has ended unasked, or crashed
 * as it stopped, with a status that nobody is waiting for; or a service has ended; or the clock is
 * stuck. */
bool host_is_in_trouble(const struct host *host, struct buffer *why);
bool host_has_died(const struct host *host);

/* For a client that goes on after it has been told. */
void host_forget_trouble(struct host *host);

/* False if `pace fast` has met a program that keeps the machine's clock: a day would take a day.
 * `clock` has always let such a program run, so for that it only leaves a note. So it does
 * when the real pace falls far behind. */
bool host_clock_can_work(struct host *host, struct problem *problem);

/* Adds, for a failure's report, what the host may have lacked, and how each program is. */
void host_describe(const struct host *host, struct buffer *report);

/* Why its port may be to blame for a failure; or NULL. */
const char *host_port_trouble(const struct host *host);
