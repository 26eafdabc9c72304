/* What the kernel tells about a process and its threads, mostly through /proc. */
#pragma once

#include <sys/types.h>

#include "emu/base/buffer.h"
#include "emu/base/number.h"

enum thread_file { THREAD_STAT, THREAD_WCHAN, THREAD_SCHEDSTAT, THREAD_FILES };

/* Set the first two, and zero the rest. A file stays open while we have descriptors to spare. */
struct thread_files {
    pid_t process, id;
    int open[THREAD_FILES]; /* or 0 */
};

void thread_files_close(struct thread_files *files);

/* Whether keeping this descriptor leaves so many quarters of our limit for other work. */
bool leaves_spare_descriptors(int fd, int quarters);

struct thread_status {
    char state; /* the kernel's letter; 0 if the thread has gone */
    char name[16];
    pid_t parent;
    int threads;
    uint64_t stack; /* changes with each exec; 0 if the process hides its memory */
    int exit_status;
};

struct thread_status read_status(struct thread_files *files);

/* The function of the kernel in which a thread is blocked. Gives "" if it is not blocked or has
 * gone, and also on some kernels and for a process that hides its memory. */
enum { PLACE_SIZE = 32 };
void read_place(struct thread_files *files, char place[PLACE_SIZE]);

/* Processor times. They are -1 if the kernel does not tell. */
int64_t read_thread_time(struct thread_files *files);
int64_t read_process_time(pid_t process);

/* These add the number of each to the list. The second is false if the kernel does not tell. */
void list_threads(pid_t process, struct buffer *list);
bool list_children(pid_t process, pid_t thread, struct buffer *list);
void list_all_processes(struct buffer *list);
void list_descriptors(pid_t process, struct buffer *list);

/* The number of the newest process or thread on the machine; or 0. `fd` starts as 0, and is kept.
 */
pid_t read_newest_id(int *fd);

/* The first is false only if the process certainly lacks it. The second gives the value that a
 * variable had at the start, for the caller to free; or NULL. `start` is NAME=. */
bool may_have_mapped(pid_t process, const char *file);
char *read_variable(pid_t process, const char *start);

/* Each gives 0 if there is none. */
pid_t process_parent(pid_t process);
pid_t process_tracer(pid_t process);

/* For any process of the user's. The second is as wait would give it, while the process has ended
 * and has yet to be collected; and else 0. */
bool process_is_busy(pid_t process);
int process_exit_status(pid_t process);

static inline int count_ids(const struct buffer *list)
{
    return (int)(list->length / sizeof(pid_t));
}

pid_t id_at(const struct buffer *list, int index);
