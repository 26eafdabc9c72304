/* The file that programs are given for /proc/uptime. It is a plain one, so that any way of reading
 * it works. We write to it through memory, since the time changes at every wake-up. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "emu/base/problem.h"

/* A zeroed one has not been made. */
struct uptime_file {
    int fd;
    char *text;
    size_t length;
    int64_t hundredths; /* of a second, that it shows */
};

bool uptime_file_make(struct uptime_file *file, const char *page_path, struct problem *problem);
void uptime_file_show(struct uptime_file *file, int64_t uptime);
void uptime_file_free(struct uptime_file *file);
