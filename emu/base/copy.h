/* Copies of files that we would otherwise have to delete. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

/* Copies one file or link, or makes one folder. It replaces nothing, and sets errno if it fails.
 * Sockets and FIFOs hold nothing to keep, and are passed over. */
bool copy_entry(const char *from, const struct stat *status, const char *to);
