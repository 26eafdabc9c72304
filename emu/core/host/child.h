/* Programs that we start: a host, or the window. Each leads a process group of its own, so that
 * all that it starts can be ended with it. */
#pragma once

#include <sys/types.h>

#include "emu/base/buffer.h"
#include "emu/base/loop.h"
#include "emu/core/film/film.h"

struct launch {
    char *const *arguments;
    char *const *variables; /* NAME=value, up to a NULL; or NULL */
    const char *folder;     /* NULL for ours */
    bool keep_output;       /* else it shares ours */
    bool keeps_own_errors;  /* its standard error stays ours even so */
    bool without_input;
    bool may_be_traced;      /* by a debugger that is not its ancestor */
    bool must_not_set_clock; /* the machine's, even as root */
    int input;               /* a descriptor for its standard input; or 0 */
    bool give_terminal;      /* if we have it */
    struct film *film;       /* also hears the output that is kept; or NULL */
};

/* A zeroed one was never started. */
struct child {
    struct loop *loop;
    pid_t group; /* 0 once nothing is left of it */
    pid_t leader;
    bool is_adopted;  /* it is another's child */
    struct watch end; /* tells when such a one has ended */
    bool running;
    int status; /* as a shell gives it: 128 + the signal for one that was killed */
    int signal;
    bool shares_terminal, died_of_ctrl_c;
    struct watch pipe;
    struct film *film;
    struct buffer output; /* the end of it */
    int64_t printed;      /* the length of it all */
};

bool child_start(struct child *child, struct loop *loop, const struct launch *launch,
                 struct problem *problem);

/* Undoes what we, nohup or a shell have ignored or blocked, since a program would inherit that. */
void restore_signals(void);

/* For a process that another starts. The first returns the end of a pipe for it to write to, or -1.
 * What comes through is kept, and is passed on to our own standard error. */
int child_open_output(struct child *child, struct loop *loop, struct film *film);
void child_adopt(struct child *child, pid_t process);

/* `status` is as wait gives it. */
void child_note_end(struct child *child, int status);

/* `error` is that of exec. Returns false. */
bool explain_failed_start(const struct launch *launch, int error, struct problem *problem);

/* These collect whatever has ended; the second also the orphans that have come to us. */
void child_check(struct child *child);
void children_check(struct child *const *children, int count);
bool child_has_crashed(const struct child *child);

/* Adds how it ended, and the end of its output. */
void describe_child(const struct child *child, const char *role, struct buffer *report);

/* Asks the whole group to end. */
void child_terminate(const struct child *child);

/* Kills what is left and waits for it. The status and the output are kept. */
void child_kill(struct child *child);
void child_free(struct child *child);

/* A file that is installed with the program: beside it, as in the build folder, or under
 * ../lib/orbemu. For the caller to free; NULL if it is in neither place. */
char *find_companion(const char *name);
