/* The C library's functions that copy a process. */
#include <fcntl.h>
#include <unistd.h>

#include "emu/in_host/preload/time/catching_up.h"
#include "emu/in_host/preload/time/kept_timers.h"

/* Both wait, so that orbemu has seen whose child it is before either can end. */
WRAP(pid_t, fork, (void))
{
    const pid_t child = NEXT(fork)();
    if (child < 0 || !clock_page())
        return child;
    catch_up(child == 0);
    if (child == 0) {
        wake_signal_after_fork();
        kept_timers_after_fork();
    }
    return child;
}

/* The C library's own does not go through our fork. */
WRAP(int, daemon, (int keeps_folder, int keeps_descriptors))
{
    if (!clock_page())
        return CALL_NEXT(daemon, -1, keeps_folder, keeps_descriptors);
    const pid_t child = wrap_fork();
    if (child > 0)
        _exit(0);
    if (child < 0 || setsid() < 0 || (!keeps_folder && chdir("/") != 0))
        return -1;
    if (keeps_descriptors)
        return 0;
    const int nothing = kernel_open(AT_FDCWD, "/dev/null", O_RDWR);
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        dup2(nothing, fd);
    if (nothing > STDERR_FILENO)
        kernel_close(nothing);
    return nothing < 0 ? (errno = ENODEV, -1) : 0;
}
