/* Which file each descriptor of a traced program stands for, as far as its calls have shown.
 *
 * Threads share one table, and a forked process has a copy. A log may leave out the calls that
 * start them. A process whose start was not seen is then taken for a thread, since it shares or has
 * inherited all that was open before. With strace -y none of this is needed. */
#pragma once

#include "emu/core/capture/notation.h"

/* A zeroed one is empty. Jansson's objects serve as maps here. */
struct descriptors {
    json_t *tables;      /* by process */
    json_t *first_table; /* that of the first process */
};

struct short_text number_as_key(int64_t number);

bool descriptors_know(const struct descriptors *descriptors, int64_t process);

/* Does nothing if the child is known already. */
void descriptors_inherit(struct descriptors *descriptors, int64_t parent, int64_t child,
                         bool shares);
void descriptors_forget(struct descriptors *descriptors, int64_t process);

void descriptors_set(struct descriptors *descriptors, int64_t process, int64_t fd,
                     const char *name);
void descriptors_close(struct descriptors *descriptors, int64_t process, int64_t fd);

/* Gives "descriptor N" for one that is not known. */
void descriptors_name(struct descriptors *descriptors, int64_t process, int64_t fd,
                      char name[CHANNEL_NAME]);

void descriptors_free(struct descriptors *descriptors);
