/* The processes that a scenario has started, and all that those have started, as /proc shows them.
 * Orphans come to us, so a daemon stays in the tree. */
#pragma once

#include <sys/types.h>

#include "emu/base/buffer.h"
#include "emu/base/machine_time.h"

enum thread_file { THREAD_STAT, THREAD_SCHEDSTAT, THREAD_CHILDREN, THREAD_WCHAN, THREAD_FILES };

struct thread {
    pid_t process, id;
    int files[THREAD_FILES]; /* kept open for speed; or -1 */
    char name[16];
    char state;                         /* the kernel's letter */
    bool was_busy;                      /* at the look before this one */
    bool is_seen;                       /* in the current look */
    int64_t processor_time;             /* in all */
    int64_t uncounted_work;             /* the part of that which the clock has yet to count */
    struct machine_time machine_ran_at; /* when we last saw that time grow */
    uint64_t program;                   /* changes with each exec */
    uint64_t program_on_clock;
};

/* A zeroed one is empty. */
struct process_tree {
    struct thread *threads;
    int count, room;
    int own_children;      /* a descriptor; 0 until the first look */
    bool wchan_works;      /* this kernel has told us where a thread sleeps */
    pid_t left_out;        /* a child of ours that is no part of it: the window */
    struct buffer adopted; /* a pid_t for each that is to join it at the next look */
};

struct tree_look {
    bool is_asleep;    /* no thread is running, or waiting for a processor or the disk */
    bool is_unchanged; /* and none has run, begun or ended since the look before */
    bool has_new_process;
    int64_t work; /* the time that computing has taken since then, on an idle machine */
};

struct tree_look tree_look(struct process_tree *tree);
void tree_adopt(struct process_tree *tree, pid_t process);
void tree_free(struct process_tree *tree);

/* The rest go by the last look. */

struct thread *tree_find(const struct process_tree *tree, pid_t id);
bool thread_is_busy(const struct thread *thread);
bool tree_is_empty(const struct process_tree *tree);

/* A process that has not mapped the file, which is the clock page; or NULL. */
const struct thread *tree_find_without(struct process_tree *tree, const char *file);

/* Signals each process that was started with NAME=value in its environment, or all for NULL.
 * Returns how many there were. The number may be 0, to count them alone. */
int tree_signal(const struct process_tree *tree, const char *variable, int number);

/* For any process of the user's. The second is as wait would give it, while the process has ended
 * and has yet to be collected; and else 0. */
bool process_is_busy(pid_t process);
int process_exit_status(pid_t process);
