#include "emu/in_host/preload/time/catching_up.h"

#include <sys/syscall.h>

#include "emu/in_host/preload/time/clock.h"

/* So much work may lie between the time of a write and its time in the film. So much between two
 * writes makes the outputs stand. */
#define LONGEST_UNCOUNTED_WORK (2 * MILLISECOND)

/* Writes that are closer together than this are not looked at one by one. */
#define SAME_BURST (100 * MICROSECOND)

/* The process's processor time at its last request, and the machine's time when we last read it. */
static _Atomic int64_t counted_work, looked_at;

static THREAD_LOCAL struct {
    bool is_pending;       /* orbemu may not have read it yet, unless the programs have rested */
    uint32_t rests;        /* the page's count at that time */
    int64_t work, done_at; /* the processor time and the machine's time then */
} last_write;

static struct clock_page *listening_page(void)
{
    struct clock_page *page = clock_page();
    return page && page->hears_requests ? page : NULL;
}

/* The signal only saves time: orbemu looks at busy programs every millisecond. */
void catch_up(bool has_waited)
{
    struct clock_page *page = listening_page();
    if (!page)
        return;
    if (has_waited)
        page->has_waited = true;
    const uint32_t request = ++page->requests;
    kernel_call(SYS_kill, page->orbemu, REQUEST_SIGNAL, 0, 0);
    for (uint32_t served = 0; (int32_t)(request - (served = page->requests_served)) > 0;)
        if (page->hears_requests)
            wait_for_orbemu(&page->requests_served, served);
        else
            break;
    counted_work = machine_reading(CLOCK_PROCESS_CPUTIME_ID);
    last_write.is_pending = last_write.is_pending && !has_waited;
}

/* Reading the processor time takes a system call, and the machine's clock does not. */
void catch_up_with_work(void)
{
    const int64_t now = listening_page() ? machine_reading(CLOCK_MONOTONIC) : 0;
    if (now - looked_at < SAME_BURST)
        return;
    looked_at = now;
    if (machine_reading(CLOCK_PROCESS_CPUTIME_ID) - counted_work >= LONGEST_UNCOUNTED_WORK)
        catch_up(false);
}

static bool has_pending_write(const struct clock_page *page)
{
    return last_write.is_pending && last_write.rests == page->rests;
}

void catch_up_before_writing(bool may_be_port)
{
    const struct clock_page *page = listening_page();
    if (!page)
        return;
    const int64_t now = machine_reading(CLOCK_MONOTONIC);
    if (may_be_port && now - last_write.done_at >= SAME_BURST) {
        const int64_t work = machine_reading(CLOCK_PROCESS_CPUTIME_ID);
        if (has_pending_write(page) && work - last_write.work >= LONGEST_UNCOUNTED_WORK)
            catch_up(true);
        last_write.work = work;
        last_write.done_at = now;
    }
    catch_up_with_work();
    if (may_be_port) {
        last_write.is_pending = true;
        last_write.rests = page->rests;
    }
}

/* The module knows of its own answers, so a terminal matters only while a key is in it. */
void catch_up_before_reading(bool is_terminal)
{
    const struct clock_page *page = listening_page();
    if (page && has_pending_write(page) && (!is_terminal || page->has_unread_keys))
        catch_up(true);
    catch_up_with_work();
}

/* A program's work is counted only while it is there to be looked at, and its parent is waiting. */

__attribute__((constructor)) static void catch_up_at_start(void)
{
    catch_up(true);
}

__attribute__((destructor)) static void catch_up_at_end(void)
{
    catch_up_with_work();
}
