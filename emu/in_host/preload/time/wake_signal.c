/* How orbemu's signal reaches a thread unseen. Our handler stays in place whatever the host asks
 * for. The host's own wish is only noted, is shown to it when it asks, and is carried out for any
 * signal of that number that does not come from orbemu. */
#include "emu/in_host/preload/time/clock.h"

#include <sys/syscall.h>
#include <unistd.h>

typedef void signal_handler(int number);

static struct sigaction hosts_action;

/* The process that `hosts_action` is of. The child of a vfork shares it, and must not change it. */
static _Atomic pid_t owner;

WRAP(int, sigaction, (int number, const struct sigaction *action, struct sigaction *before));

/* ThreadSanitizer's sigaction would put our handler off until the wait was over. glibc has a second
 * name for the real one. */
extern int __sigaction(int, const struct sigaction *, struct sigaction *) __attribute__((weak));

static int set_real_action(const struct sigaction *action, struct sigaction *before)
{
    return (__sigaction ? __sigaction : NEXT(sigaction))(WAKE_SIGNAL, action, before);
}

static void act_for_host(int number, siginfo_t *info, void *context)
{
    const struct sigaction action = hosts_action;
    if (action.sa_handler == SIG_IGN)
        return;
    if ((unsigned)action.sa_flags & (unsigned)SA_RESETHAND)
        hosts_action = (struct sigaction){.sa_handler = SIG_DFL};
    if (action.sa_handler == SIG_DFL) {
        set_real_action(&action, NULL);
        raise(number);
    } else if (action.sa_flags & SA_SIGINFO) {
        action.sa_sigaction(number, info, context);
    } else {
        action.sa_handler(number);
    }
}

static void take_wake_signal(int number, siginfo_t *info, void *context)
{
    if (info->si_code == SI_TKILL && info->si_pid == clock_page()->orbemu)
        wait_note_wake();
    else
        act_for_host(number, info, context);
}

/* It has no SA_RESTART, so that it ends a read too. Go insists on SA_ONSTACK for every handler. */
static void set_our_action(void)
{
    set_real_action(&(struct sigaction){.sa_sigaction = take_wake_signal,
                                        .sa_mask = hosts_action.sa_mask,
                                        .sa_flags = SA_SIGINFO | SA_ONSTACK},
                    NULL);
}

void install_wake_handler(void)
{
    struct sigaction action;
    if (set_real_action(NULL, &action) != 0 || action.sa_sigaction == take_wake_signal)
        return;
    hosts_action = action;
    owner = getpid();
    set_our_action();
}

void wake_signal_after_fork(void)
{
    owner = getpid();
}

__attribute__((constructor)) static void install_at_start(void)
{
    (void)NEXT(sigaction); /* dlsym is not safe in a handler, or after a vfork */
    if (clock_page())
        install_wake_handler();
}

/* Masks */

bool block_wake_signal(bool blocked)
{
    const uint64_t signal_bit = UINT64_C(1) << (WAKE_SIGNAL - 1);
    uint64_t before = 0;
    kernel_call(SYS_rt_sigprocmask, blocked ? SIG_BLOCK : SIG_UNBLOCK, (long)&signal_bit,
                (long)&before, sizeof before);
    return before & signal_bit;
}

const sigset_t *without_wake_signal(const sigset_t *mask, sigset_t *copy)
{
    if (!mask)
        return NULL;
    *copy = *mask;
    sigdelset(copy, WAKE_SIGNAL);
    return copy;
}

/* A descriptor for all signals would otherwise take ours for one of the host's. */
WRAP(int, signalfd, (int fd, const sigset_t *mask, int flags))
{
    sigset_t copy;
    return CALL_NEXT(signalfd, -1, fd, clock_page() ? without_wake_signal(mask, &copy) : mask,
                     flags);
}

/* The host's action */

static bool is_ours_to_keep(int number)
{
    return number == WAKE_SIGNAL && owner == getpid();
}

int wrap_sigaction(int number, const struct sigaction *action, struct sigaction *before)
{
    if (!is_ours_to_keep(number))
        return NEXT(sigaction)(number, action, before);
    const struct sigaction old = hosts_action;
    if (action) {
        hosts_action = *action;
        set_our_action();
    }
    if (before)
        *before = old;
    return 0;
}

/* The C library's older functions do not go through its sigaction. */
#define SET_HANDLER(name, flags)                                                                   \
    WRAP(signal_handler *, name, (int number, signal_handler *handler))                            \
    {                                                                                              \
        struct sigaction action = {.sa_handler = handler, .sa_flags = (int)(flags)};               \
        if (!is_ours_to_keep(number) || handler == SIG_ERR || handler == SIG_HOLD)                 \
            return CALL_NEXT(name, SIG_ERR, number, handler);                                      \
        wrap_sigaction(number, &action, &action);                                                  \
        return action.sa_handler;                                                                  \
    }

SET_HANDLER(signal, SA_RESTART)
SET_HANDLER(bsd_signal, SA_RESTART)
SET_HANDLER(ssignal, SA_RESTART)
SET_HANDLER(sysv_signal, SA_RESETHAND)
SET_HANDLER(__sysv_signal, SA_RESETHAND)
SET_HANDLER(sigset, 0)

WRAP(int, sigignore, (int number))
{
    return wrap_sigaction(number, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

/* Exec */

static bool has_waiting_thread(void)
{
    const struct clock_page *page = clock_page();
    const pid_t self = getpid();
    for (int i = 0; i < page->timers_used; i++) {
        const struct shared_timer *timer = &page->timers[i];
        if (timer_state_of(timer->tag) >= TIMER_SET && timer->process == self &&
            timer->thread == self)
            return true;
    }
    return false;
}

/* Of all threads' numbers, only the first thread's lives on. Being ignored is inherited. */
void wake_signal_before_exec(void)
{
    if (is_ours_to_keep(WAKE_SIGNAL) &&
        (hosts_action.sa_handler == SIG_IGN || has_waiting_thread()))
        set_real_action(&(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

void wake_signal_after_failed_exec(void)
{
    const int error = errno;
    if (is_ours_to_keep(WAKE_SIGNAL))
        set_our_action();
    errno = error;
}
