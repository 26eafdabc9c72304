/* The system calls that the library makes for itself. They go straight to the kernel: the C
 * library's functions are the ones that we stand in for, and differ from one C library to the next.
 * All leave errno as it was. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { PATH_SIZE = 1024 }; /* a longer path is none of ours, and a host's stack may be small */

struct file_facts {
    unsigned mode; /* 0 if it is not there */
    uint64_t device, inode;
};

/* Returns -1 on failure. */
long kernel_call(long number, long first, long second, long third, long fourth);

/* With an empty path, of `folder` itself. */
struct file_facts kernel_stat(int folder, const char *path, bool follow);
bool kernel_readlink(int folder, const char *path, char target[PATH_SIZE]);
bool kernel_path_of(int fd, char target[PATH_SIZE]); /* AT_FDCWD too */
int kernel_open(int folder, const char *path, int flags);
void kernel_close(int fd);

/* Calls `visit` for each descriptor that the process has open. */
void kernel_each_descriptor(void (*visit)(int fd));

bool same_file(struct file_facts a, struct file_facts b);

/* False if it does not fit. `first` may be `path` itself. */
bool join(char whole[PATH_SIZE], const char *first, const char *second, const char *third);
