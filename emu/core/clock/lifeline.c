#include "emu/core/clock/lifeline.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "emu/core/clock/proc_files.h"

void lifeline_tie(struct lifeline *lifeline, pid_t process)
{
    if (pipe2(lifeline->ends, O_CLOEXEC) != 0)
        return;
    for (int i = 0; i < 2; i++) {
        fcntl(lifeline->ends[i], F_SETOWN, process);
        fcntl(lifeline->ends[i], F_SETSIG, SIGKILL);
        fcntl(lifeline->ends[i], F_SETFL, O_ASYNC);
    }
    if (!leaves_spare_descriptors(lifeline->ends[1], 1))
        lifeline_untie(lifeline);
}

void lifeline_untie(struct lifeline *lifeline)
{
    if (!lifeline->ends[1])
        return;
    for (int i = 0; i < 2; i++)
        fcntl(lifeline->ends[i], F_SETFL, 0);
    for (int i = 0; i < 2; i++)
        close(lifeline->ends[i]);
    *lifeline = (struct lifeline){0};
}
