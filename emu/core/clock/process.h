/* One process of a scenario and its threads: whether they are busy, and how much they have worked.
 */
#pragma once

#include "emu/base/machine_time.h"
#include "emu/core/clock/lifeline.h"
#include "emu/core/clock/proc_files.h"

struct thread {
    struct thread_files files; /* which has its number too */
    char state;                /* the kernel's letter; 0 once it has gone */
    char place[PLACE_SIZE];    /* where it last slept; or "" */
    bool was_busy;             /* at the look before this one */
    bool takes_share;          /* of its process's work, since its own is not known */
    int64_t processor_time;    /* at the last look, if it was busy then and we could tell; or -1 */
    int64_t uncounted_work;    /* what it has done and the clock has yet to count */
};

enum { ROLE_SIZE = 24 };

enum stop {
    NOT_STOPPED,
    STOPPED_BY_SCENARIO, /* by a step, or by a debugger that is one of its programs */
    STOPPED_FROM_OUTSIDE,
};

struct process {
    pid_t id;
    char name[16];
    char role[ROLE_SIZE]; /* see process_tree.h; "" while it is not known */
    struct lifeline lifeline;
    enum stop stop;

    struct thread *threads; /* in the order of their numbers */
    int thread_count;

    int64_t processor_time;
    int64_t unshared_work;              /* the part of that which no thread has been given yet */
    struct machine_time machine_ran_at; /* when we last saw that time grow */
    bool has_run;                       /* since its threads were last counted */

    uint64_t program; /* changes with each exec; 0 if the process hides its memory */
    uint64_t program_on_clock;
};

/* The parts of a look. Each returns whether it found a change. */

/* Brings the name, the program and the list of threads up to date. */
bool process_find_threads(struct process *process);

/* With `only_busy`, it passes over the threads that were asleep. */
bool process_read_states(struct process *process, bool only_busy);

/* Adds to each busy thread's uncounted work. The rest stays in `unshared_work`. */
bool process_read_work(struct process *process);

void process_free(struct process *process);

/* The rest go by the last look. */

struct thread *process_thread(const struct process *process, pid_t id);
bool thread_is_busy(const struct thread *thread);
bool process_has_stopped_thread(const struct process *process);
int process_count_live_threads(const struct process *process);
