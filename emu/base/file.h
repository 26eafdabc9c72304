/* Whole files and their paths. */
#pragma once

#include <sys/stat.h>

#include "emu/base/buffer.h"

enum { KIB = 1024, MIB = 1024 * KIB };

/* Adds a regular file of `limit` bytes at most. On failure errno tells a missing file apart. */
bool file_read(const char *path, size_t limit, struct buffer *content, struct problem *problem);

/* Replaces a file in one step, so that a failure leaves the old one. Where that cannot be done
 * it writes over it, and says so. */
bool file_write(const char *path, const void *bytes, size_t length, struct problem *problem);

/* For a file that is mounted by itself, or lies in a folder that we cannot write to. The first
 * tells that from the errno of a failed replacement. The second sets errno. */
bool refuses_replacing(int error);
bool file_overwrite(const char *path, const void *bytes, size_t length);
void say_overwritten(const char *path, int error);

/* For the file that is to replace `old`. */
void keep_owner_and_mode(int fd, const struct stat *old);

/* For a file that is written at the end of a long run, so that a mistake shows at its start. */
bool file_can_be_written(const char *path, struct problem *problem);

/* Writes everything, or returns false with errno set. */
bool write_all(int fd, const void *bytes, size_t length);

/* The same, for a log that may be a pipe which nobody reads: it waits, but gives up if a blocked
 * signal is asking the program to end. */
bool write_log(int fd, const void *bytes, size_t length);

/* Creates or empties a file to write to. A FIFO with no reader is an error, not a wait. */
int open_output(const char *path, int flags);

/* Makes a folder and the folders above it. */
bool make_folders(const char *path, struct problem *problem);

/* These three return a string for the caller to free. An absolute `path` ignores `folder`. */
char *path_join(const char *folder, const char *path);
char *path_folder(const char *path);
char *path_absolute(const char *path);

/* The relative path from one folder to another, ending in a slash, or "" if they are the same. For
 * the caller to free; NULL, with errno set, if either is missing. */
char *path_between(const char *from, const char *to);

const char *path_name(const char *path);
bool path_ends_with(const char *path, const char *ending);
