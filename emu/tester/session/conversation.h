/* What one control client asks and is told, apart from the socket that carries it. */
#pragma once

#include "emu/tester/session/driver.h"

struct conversation {
    struct module *module;
    struct buffer input, output;
    bool input_ended;
    bool gone; /* it can no longer be answered, but what it asked to be done still is */
    pid_t peer;
    struct driver *driver;            /* NULL for an ordinary client */
    struct received_summary *summary; /* for a window; or NULL */
    char *folder;                     /* where its relative paths start */

    bool skipping; /* the rest of a line that was too long */
    struct buffer line;
    struct stepper stepper;
    bool is_in_a_row; /* its next step was sent before the last one was answered */

    bool watching, watching_panel;
    uint64_t seen_activity;
    struct machine_time next_look;
    struct buffer last_told;
};

/* Relative paths follow the working folder of the process `peer`, or ours if that is 0. */
void conversation_start(struct conversation *conversation, const struct stepper *stepper,
                        pid_t peer);

/* Goes on by one step at most. Returns the time by which to call it again. */
struct machine_time conversation_proceed(struct conversation *conversation);

bool conversation_wants_input(const struct conversation *conversation);
bool conversation_is_over(const struct conversation *conversation);
void conversation_free(struct conversation *conversation);
