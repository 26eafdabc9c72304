#include "emu/core/clock/uptime_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/buffer.h"
#include "emu/base/number.h"
#include "emu/in_host/preload/clock_page.h"

enum { LONGEST_TEXT = 64 };

bool uptime_file_make(struct uptime_file *file, const char *page_path, struct problem *problem)
{
    char *path = must_format("%s" UPTIME_ENDING, page_path);
    const int fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0400);
    const int error = fd < 0 ? errno : posix_fallocate(fd, 0, LONGEST_TEXT);
    char *text = error ? MAP_FAILED : mmap(NULL, LONGEST_TEXT, PROT_WRITE, MAP_SHARED, fd, 0);
    if (text == MAP_FAILED)
        problem_set(problem, "cannot make %s: %s", path, strerror(error ? error : errno));
    else
        *file = (struct uptime_file){fd, text, LONGEST_TEXT, -1};
    if (text == MAP_FAILED && fd >= 0)
        close(fd);
    free(path);
    return text != MAP_FAILED;
}

/* The second number is the processors' idle time. Ours is that of one processor that never works.
 */
void uptime_file_show(struct uptime_file *file, int64_t uptime)
{
    const int64_t hundredths = uptime / (10 * MILLISECOND);
    if (!file->text || hundredths == file->hundredths)
        return;
    char number[LONGEST_TEXT / 2 - 1];
    char text[LONGEST_TEXT];
    snprintf(number, sizeof number, "%" PRId64 ".%02d", hundredths / 100, (int)(hundredths % 100));
    const size_t length = (size_t)snprintf(text, sizeof text, "%s %s\n", number, number);
    if (length != file->length && ftruncate(file->fd, (off_t)length) != 0)
        return;
    memcpy(file->text, text, length);
    file->length = length;
    file->hundredths = hundredths;
}

void uptime_file_free(struct uptime_file *file)
{
    if (file->text) {
        munmap(file->text, LONGEST_TEXT);
        close(file->fd);
    }
    *file = (struct uptime_file){0};
}
