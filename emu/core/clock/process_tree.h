/* The processes that a scenario has started, and all that those have started. Orphans come to us,
 * so a daemon stays in the tree.
 *
 * Each has a role, which says what step it goes back to. It takes its parent's when it is first
 * seen, and keeps it whatever it then does to its name, its user or its environment. A program on
 * the scenario's clock waits to be seen. One that is an orphan at first sight is asked for
 * STARTED_AS, and is the host's if it does not tell. */
#pragma once

#include "emu/core/clock/process.h"

#define STARTED_AS "ORBEMU_STARTED_AS="
#define HOST_ROLE "host"

/* A zeroed one is empty. */
struct process_tree {
    struct process *processes;
    int count;
    pid_t left_out;     /* a child of ours that is no part of it: the window */
    bool has_lifelines; /* its processes are to end with us */
    bool expects_stops; /* a step is running that may stop one on purpose */
    bool has_been_used;
    bool has_new_process; /* since the last look */

    /* While the machine's newest process is this one, we know of all children; or 0. */
    pid_t newest_id_at_rest;
    int newest_id_file;
};

/* A glance costs the same however many threads sleep. It looks only at those that were busy, so it
 * can tell that the programs are still busy, but not that they are at rest. */
enum thoroughness { GLANCE, FULL_LOOK };

struct tree_look {
    bool is_asleep;    /* no thread is running, or waiting for a processor or the disk */
    bool is_unchanged; /* and none has run, begun or ended since the look before */
    bool has_new_process;
    int64_t work; /* the time that computing has taken since then, on an idle machine */
};

struct tree_look tree_look(struct process_tree *tree, enum thoroughness thoroughness);

/* Does nothing for a process that is there already. The role may be "". */
void tree_add(struct process_tree *tree, pid_t id, const char *role);
void tree_free(struct process_tree *tree);

/* The rest go by the last look. */

struct process *tree_find(const struct process_tree *tree, pid_t id);
bool tree_is_empty(const struct process_tree *tree);

/* Says that the scenario has stopped those that are stopped, but for any that a debugger holds. */
void tree_take_stops_as_own(struct process_tree *tree);

/* One that has been stopped from outside; or NULL. */
const struct process *tree_find_stopped(const struct process_tree *tree);

/* A process that has not mapped the file, which is the clock page; or NULL. */
const struct process *tree_find_without(struct process_tree *tree, const char *file);

/* Signals each process of that role, or all for NULL, but those in the group `spared`, which may be
 * 0. Returns how many there were. The number may be 0, to count them alone. */
int tree_signal(const struct process_tree *tree, const char *role, int number, pid_t spared);
