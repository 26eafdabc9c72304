#include "emu/in_host/preload/time/kept_timers.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_KEPT = 256, NO_DESCRIPTOR = -1 }; /* any more stay on the machine's clock */

static struct kept_timer {
    struct timer_record *record;
    int fd; /* or NO_DESCRIPTOR for a POSIX timer, which has the rest */
    timer_t id;
    int signal;            /* 0 unless it sends one to the whole process */
    uint64_t ticks_before; /* that the signal before the latest stood for */
} kept[MOST_KEPT];

static int kept_count;
static pthread_t thread;
static atomic_bool thread_must_end;

/* These are processes, so that a fork's child starts afresh. */
static _Atomic pid_t lock_holder, thread_owner;

/* A timer may be set in a signal's handler, so no signal may come while the lock is held. */
static sigset_t lock(void)
{
    sigset_t all;
    sigset_t before;
    const pid_t self = getpid();
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (atomic_exchange(&lock_holder, self) == self)
        sched_yield();
    return before;
}

static void unlock(const sigset_t *mask)
{
    lock_holder = 0;
    pthread_sigmask(SIG_SETMASK, mask, NULL);
}

/* The table. All of these need the lock. */

static struct kept_timer *find_posix_timer(timer_t id)
{
    for (struct kept_timer *timer = kept; timer < kept + kept_count; timer++)
        if (timer->fd == NO_DESCRIPTOR && timer->id == id)
            return timer;
    return NULL;
}

/* One descriptor for each record is enough. */
static bool add(struct kept_timer timer)
{
    struct kept_timer *place = kept;
    while (place < kept + kept_count && place->record != timer.record)
        place++;
    if (place == kept + MOST_KEPT)
        return false;
    *place = timer;
    kept_count += place == kept + kept_count;
    return true;
}

static void add_if_timer(int fd)
{
    struct timer_record *record = descriptor_record(fd);
    if (record)
        add((struct kept_timer){.record = record, .fd = fd});
}

/* We do not follow close, dup and their kin, but look again when a descriptor has changed. */
static void find_descriptors(void)
{
    for (int i = kept_count - 1; i >= 0; i--)
        if (kept[i].fd != NO_DESCRIPTOR)
            kept[i] = kept[--kept_count];
    kernel_each_descriptor(add_if_timer);
}

static bool has_lost_due_descriptor(int64_t now)
{
    for (const struct kept_timer *timer = kept; timer < kept + kept_count; timer++)
        if (timer->fd != NO_DESCRIPTOR && timer->record->deadline <= now &&
            descriptor_record(timer->fd) != timer->record)
            return true;
    return false;
}

/* The thread */

static bool is_pending(int number)
{
    sigset_t pending;
    return number && sigpending(&pending) == 0 && sigismember(&pending, number) == 1;
}

/* It stays busy until the kernel has sent the signal, so that the clock stands meanwhile. */
static void fire_posix_timer(struct kept_timer *timer, uint64_t ticks)
{
    static const struct itimerspec at_once = {.it_value.tv_nsec = 1};
    static void *_Atomic set_timer;
    static void *_Atomic get_timer;
    find_current(&set_timer, "timer_settime", TIMER_VERSION);
    find_current(&get_timer, "timer_gettime", TIMER_VERSION);
    if (!is_pending(timer->signal))
        timer->ticks_before = atomic_exchange(&timer->record->ticks, 0);
    timer->record->ticks += ticks;
    struct itimerspec left = at_once;
    ((__typeof__(&timer_settime))set_timer)(timer->id, 0, &at_once, NULL);
    while (left.it_value.tv_nsec && ((__typeof__(&timer_gettime))get_timer)(timer->id, &left) == 0)
        continue;
}

/* Returns the next deadline. */
static int64_t fire_due_timers(void)
{
    const sigset_t mask = lock();
    const int64_t now = elapsed_now();
    int64_t next = END_OF_TIME;
    if (has_lost_due_descriptor(now))
        find_descriptors();
    for (struct kept_timer *timer = kept; timer < kept + kept_count; timer++) {
        const uint64_t ticks = record_take_ticks(timer->record, now);
        if (ticks && timer->fd == NO_DESCRIPTOR)
            fire_posix_timer(timer, ticks);
        else if (ticks)
            descriptor_fire(timer->fd, timer->record, ticks);
        record_hold(timer->record);
        next = earlier(next, timer->record->deadline);
    }
    unlock(&mask);
    return next;
}

/* orbemu ends the wait before its time only when the host's own threads have all ended. The C
 * library then ends the process with this one. */
static void *keep_timers(void *unused)
{
    _Atomic uint32_t *changes = &clock_page()->record_changes;
    for (;;) {
        struct timed_wait wait;
        const uint32_t seen = *changes;
        if (thread_must_end)
            return unused;
        const int64_t deadline = fire_due_timers();
        wait_begin(&wait, deadline, WAIT_FOR_TIMERS);
        kernel_call(SYS_futex, (long)changes, FUTEX_WAIT, (long)seen, 0);
        errno = EINTR;
        if (wait_end(&wait, true) && time_until(deadline) > 0)
            return unused;
    }
}

/* Call with the lock held, so that the thread starts with every signal blocked. */
static bool start_thread(void)
{
    const int error = errno;
    if (thread_owner != getpid() && pthread_create(&thread, NULL, keep_timers, NULL) == 0)
        thread_owner = getpid();
    errno = error;
    return thread_owner == getpid();
}

/* ThreadSanitizer would wait a second for a thread that is still there. */
__attribute__((destructor)) static void end_thread(void)
{
    if (thread_owner != getpid() || pthread_equal(thread, pthread_self()))
        return;
    thread_must_end = true;
    announce_timer_change();
    pthread_join(thread, NULL);
    thread_must_end = false;
    thread_owner = 0;
}

/* New timers */

static bool keep(struct kept_timer timer)
{
    const sigset_t mask = lock();
    if (kept_count == MOST_KEPT)
        find_descriptors();
    const bool is_kept = start_thread() && add(timer);
    for (int i = 0; i < kept_count; i++)
        record_hold(kept[i].record);
    unlock(&mask);
    return is_kept;
}

bool keep_descriptor(int fd, struct timer_record *record)
{
    return keep((struct kept_timer){.record = record, .fd = fd});
}

WRAP(int, timerfd_create, (clockid_t clock, int flags))
{
    const int fd = CALL_NEXT(timerfd_create, -1, clock, flags);
    struct timer_record *record = fd >= 0 && is_scenario_clock(clock) ? record_make(clock) : NULL;
    if (record) {
        descriptor_mark(fd, record);
        keep_descriptor(fd, record);
    }
    return fd;
}

WRAP(int, timer_create, (clockid_t clock, struct sigevent *event, timer_t *id))
{
    const int result = CALL_TIMER(timer_create, clock, event, id);
    const int number = !event                                ? SIGALRM
                       : event->sigev_notify == SIGEV_SIGNAL ? event->sigev_signo
                                                             : 0;
    struct timer_record *record =
        result == 0 && is_scenario_clock(clock) ? record_make(clock) : NULL;
    if (record)
        keep((struct kept_timer){
            .record = record, .fd = NO_DESCRIPTOR, .id = *id, .signal = number});
    return result;
}

/* POSIX timers */

/* Returns the entry as it was, or a zeroed one. */
static struct kept_timer look_up(timer_t id, bool forgets)
{
    if (thread_owner != getpid())
        return (struct kept_timer){0};
    const sigset_t mask = lock();
    struct kept_timer *timer = find_posix_timer(id);
    const struct kept_timer found = timer ? *timer : (struct kept_timer){0};
    if (timer && forgets)
        *timer = kept[--kept_count];
    unlock(&mask);
    return found;
}

struct timer_record *posix_timer_record(timer_t id)
{
    return look_up(id, false).record;
}

WRAP(int, timer_delete, (timer_t id))
{
    look_up(id, true);
    return CALL_TIMER(timer_delete, id);
}

/* The count is that of the last signal that was taken. */
WRAP(int, timer_getoverrun, (timer_t id))
{
    const struct kept_timer timer = look_up(id, false);
    if (!timer.record)
        return CALL_TIMER(timer_getoverrun, id);
    const uint64_t ticks = is_pending(timer.signal) ? timer.ticks_before : timer.record->ticks;
    return (int)earlier(later((int64_t)ticks - 1, 0), INT32_MAX);
}

/* Inherited timers. Descriptors come along through fork and exec, but no thread does. */

static void take_over_descriptors(void)
{
    const sigset_t mask = lock();
    kept_count = 0;
    find_descriptors();
    if (kept_count)
        start_thread();
    unlock(&mask);
}

__attribute__((constructor)) static void take_over_at_start(void)
{
    if (clock_page() && clock_page()->records_made)
        take_over_descriptors();
}

void kept_timers_after_fork(void)
{
    if (kept_count)
        take_over_descriptors();
}
