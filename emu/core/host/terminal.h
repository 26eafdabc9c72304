/* The terminal that we may share with a host. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* The group in its foreground; -1 if we have none. */
pid_t terminal_foreground(void);

/* Does nothing unless `from` has it. */
bool terminal_pass(pid_t from, pid_t to);

/* Whether our output goes to a program, which may be a pager that needs the terminal too. */
bool is_in_a_pipeline(void);

/* A host that is killed cannot put its settings back. */
void terminal_remember(void);
void terminal_restore(void);

/* Ctrl-C goes only to the group that has the terminal, and a dead host cannot say who sent its
 * SIGINT. So a small process of ours, the witness, sits in the host's group and hears the same.
 *
 * Call the first before the fork, and the second in the new process, once it leads its group. The
 * third ends the witness, and tells whether Ctrl-C has been typed. */
void terminal_prepare_witness(void);
void terminal_start_witness(void);
bool terminal_ask_witness(void);
