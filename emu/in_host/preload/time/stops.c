/* The C library's functions with which one program stops another, as a player's Pause does. The
 * clock stands for a program that is stopped from outside, but must run on for this one: its
 * partner needs time to pass before it lets it go on. */
#include <unistd.h>

#include "emu/in_host/preload/time/clock.h"

static void note_if_stop(int number)
{
    if ((number == SIGSTOP || number == SIGTSTP) && clock_page())
        clock_page()->has_sent_stop = true;
}

WRAP(int, kill, (pid_t process, int number))
{
    if (process != getpid())
        note_if_stop(number);
    return CALL_NEXT(kill, -1, process, number);
}

WRAP(int, killpg, (pid_t group, int number))
{
    note_if_stop(number);
    return CALL_NEXT(killpg, -1, group, number);
}

/* Signals' handlers call these, and dlsym is not safe there. */
__attribute__((constructor)) static void find_before_any_signal(void)
{
    (void)NEXT(kill);
    (void)NEXT(killpg);
}
