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
