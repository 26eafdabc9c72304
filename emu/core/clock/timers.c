#include "emu/core/clock/timers.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/base/number.h"

/* A signal is missed if it comes just before its thread has begun to wait. A thread may also have
 * taken it, and be waiting for a mutex now; so the signal is not repeated for ever. */
enum { MOST_SIGNALS = 3 };

/* The page is in the hands of the host too, so nothing in it is trusted to be in range. */
static int count_used(const struct clock_page *page)
{
    return (int)earlier(page->timers_used, MOST_TIMERS);
}

static struct shared_timer *find_next(struct clock_page *page, uint64_t *tag)
{
    struct shared_timer *next = NULL;
    for (struct shared_timer *timer = page->timers; timer < page->timers + count_used(page);
         timer++) {
        const uint64_t its_tag = timer->tag;
        if (timer_state_of(its_tag) == TIMER_SET &&
            (!next || timer->deadline < next->deadline ||
             (timer->deadline == next->deadline && its_tag < *tag))) {
            next = timer;
            *tag = its_tag;
        }
    }
    return next;
}

int64_t timers_next_deadline(struct clock_page *page)
{
    uint64_t tag = 0;
    const struct shared_timer *next = find_next(page, &tag);
    return next ? next->deadline : NEVER;
}

static long signal_thread(const struct shared_timer *timer, int number)
{
    return syscall(SYS_tgkill, timer->process, timer->thread ? timer->thread : timer->process,
                   number);
}

/* For an alarm it is the process's first. */
static struct thread *thread_of(const struct shared_timer *timer, const struct process *process)
{
    return process ? process_thread(process, timer->thread ? timer->thread : timer->process) : NULL;
}

/* The thread is busy from this moment, and so holds the clock back until it has had its turn. */
static void fire(struct clock_page *page, struct shared_timer *timer, uint64_t tag,
                 struct process_tree *tree)
{
    timer->signals_sent++;
    if (!timer_change(timer, tag, TIMER_FIRING))
        return;
    struct thread *thread = thread_of(timer, tree_find(tree, timer->process));
    if (thread && thread->state == 'S')
        thread->state = 'R';
    if (timer->interval > 0)
        timer->deadline +=
            ((page->elapsed - timer->deadline) / timer->interval + 1) * timer->interval;
    const enum timer_state next = timer->interval > 0 ? TIMER_SET : TIMER_FIRED;
    if (timer->thread)
        signal_thread(timer, WAKE_SIGNAL);
    else if (timer->process > 0)
        kill(timer->process, SIGALRM);
    timer_change(timer, timer_tag_with(tag, TIMER_FIRING), next);
}

bool timers_fire_next(struct clock_page *page, struct process_tree *tree)
{
    uint64_t tag = 0;
    struct shared_timer *next = find_next(page, &tag);
    if (!next || next->deadline > page->elapsed)
        return false;
    fire(page, next, tag, tree);
    return true;
}

/* The library's own thread must not keep a process alive. */
static bool is_left_alone(const struct shared_timer *timer, const struct process *process)
{
    return timer->kind == WAIT_FOR_TIMERS && process_count_live_threads(process) == 1;
}

bool timers_tend(struct clock_page *page, struct process_tree *tree)
{
    bool has_sent = false;
    for (struct shared_timer *timer = page->timers; timer < page->timers + count_used(page);
         timer++) {
        const uint64_t tag = timer->tag;
        const enum timer_state state = timer_state_of(tag);
        if (state < TIMER_SET)
            continue;
        const struct process *process = tree_find(tree, timer->process);
        const struct thread *thread = thread_of(timer, process);
        if (thread ? timer->thread && thread->state == 'Z'
                   : signal_thread(timer, 0) != 0 && errno != EPERM) {
            timer_change(timer, tag, TIMER_FREE);
        } else if (!thread) {
            tree_add(tree, timer->process, "");
        } else if (thread->state == 'S' && timer->thread && timer->signals_sent < MOST_SIGNALS &&
                   (state == TIMER_FIRED || is_left_alone(timer, process))) {
            fire(page, timer, tag, tree);
            has_sent = true;
        }
    }
    return has_sent;
}
