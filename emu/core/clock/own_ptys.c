#include "emu/core/clock/own_ptys.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/core/port/pty.h"

static bool is_pty(pid_t process, int fd)
{
    char link[48];
    char target[32] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/%d", process, fd);
    return readlink(link, target, sizeof target - 1) > 0 && strncmp(target, "/dev/pt", 7) == 0;
}

/* A poll of the receiving end waits for the worker. False if we may not borrow that descriptor. */
static bool poll_descriptor_of(pid_t process, int fd)
{
    const int handle = (int)syscall(SYS_pidfd_open, process, 0);
    const int copy = handle < 0 ? -1 : (int)syscall(SYS_pidfd_getfd, handle, fd, 0);
    const bool is_refused = copy < 0 && errno != ESRCH && errno != EBADF;
    if (copy >= 0) {
        poll(&(struct pollfd){copy, POLLIN, 0}, 1, 0);
        close(copy);
    }
    if (handle >= 0)
        close(handle);
    return !is_refused;
}

/* Where a descriptor cannot be borrowed, as in most containers, a short pause has to do. */
void own_ptys_finish_deliveries(const struct process_tree *tree)
{
    bool is_certain = true;
    for (int i = 0; i < tree->count; i++) {
        const pid_t process = tree->processes[i].id;
        struct buffer descriptors = {0};
        list_descriptors(process, &descriptors);
        for (int j = 0; j < count_ids(&descriptors); j++)
            if (is_pty(process, id_at(&descriptors, j)))
                is_certain = poll_descriptor_of(process, id_at(&descriptors, j)) && is_certain;
        buffer_free(&descriptors);
    }
    if (!is_certain)
        pty_pause_for_delivery();
}
