/* The program under test: its process, its environment and its end. */
#pragma once

#include "emu/host/child.h"
#include "emu/host/clock.h"
#include "emu/host/environment.h"
#include "emu/host/rest.h"

#define TIME_FOR_HOST (2 * SECOND) /* to start, or to end by itself */

/* Set the first three, and zero the rest. */
struct host {
    struct module *module;
    struct loop *loop;
    struct host_files files;
    const char *control; /* the socket's path, which it needs before it starts */
    bool keeps_time;     /* the module is on the wall clock only while this runs */
    bool takes_input;
    bool exit_is_expected, crash_is_expected; /* the second as it is being stopped */
    struct variables variables;               /* a scenario's own, and those of its `env` steps */
    struct host_clock clock;

    struct child process, helper;
    int input; /* our end of its standard input; or 0 */
    int64_t output_checked;
    bool is_left_alone; /* it runs, and has not been asked to stop */
    bool has_ended_by_itself;
    int64_t started_at, silent_until, ended_at; /* in the film */
    int64_t first_offset;                       /* the device's count of bytes at its start */
    int64_t first_pty_bytes;
    unsigned first_opens;
    struct rest_watch rest;
    int64_t kill_at; /* a wall time; 0 unless it is being stopped */
};

bool host_open_port(struct host *host, struct problem *problem);

/* With our variables replaced in them. The list and its words are the caller's. */
char **expand_arguments(struct variables *variables, char *const *arguments);

/* These open the pty if need be, and add our variables to the launch's. */
bool host_start(struct host *host, struct launch launch, struct problem *problem);
bool host_start_helper(struct host *host, struct launch launch, struct problem *problem);

/* Asks its whole group to end. host_tend kills what is left after `grace`; -1 is about a second. */
void host_stop(struct host *host, int64_t grace);
void host_free(struct host *host);

/* The module's cable, and with it the devices that the host is shown. */
void host_set_plugged(struct host *host, bool plugged);

/* Call after children_check, and by the wall time that the second gives. */
void host_tend(struct host *host);
int64_t host_deadline(struct host *host);

/* True while it runs and has yet to write its first byte. */
bool host_is_silent(const struct host *host);

/* When it began to write, in the film; or when it will have been silent for `patience`. */
int64_t host_begins_at(const struct host *host, int64_t patience);

/* It has ended unasked, or crashed as it stopped, with a status that nobody is waiting for. */
bool host_has_died(const struct host *host);

/* Why its port may be to blame for a failure; or NULL. */
const char *host_port_trouble(const struct host *host);
