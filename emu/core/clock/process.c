#include "emu/core/clock/process.h"

#include <stdlib.h>
#include <string.h>

/* A thread that has not run for this long is asleep, whatever its wchan file says. */
#define LONGEST_SEEMING_SLEEP (2 * SECOND)

/* Whether this kernel has ever told us where a thread sleeps. */
static bool kernel_tells_places;

static int compare_ids(const void *first, const void *second)
{
    return ((const struct thread *)first)->files.id - ((const struct thread *)second)->files.id;
}

struct thread *process_thread(const struct process *process, pid_t id)
{
    return process->thread_count == 0
               ? NULL
               : bsearch(&(struct thread){.files.id = id}, process->threads,
                         (size_t)process->thread_count, sizeof(struct thread), compare_ids);
}

bool thread_is_busy(const struct thread *thread)
{
    return thread->state == 'R' || thread->state == 'D';
}

bool process_has_stopped_thread(const struct process *process)
{
    for (int i = 0; i < process->thread_count; i++)
        if (process->threads[i].state == 'T' || process->threads[i].state == 't')
            return true;
    return false;
}

int process_count_live_threads(const struct process *process)
{
    int count = 0;
    for (int i = 0; i < process->thread_count; i++)
        count += process->threads[i].state != 'Z' && process->threads[i].state != 'X';
    return count;
}

void process_free(struct process *process)
{
    for (int i = 0; i < process->thread_count; i++)
        thread_files_close(&process->threads[i].files);
    free(process->threads);
    lifeline_untie(&process->lifeline);
}

/* The list of threads */

static bool add_new_threads(struct process *process, const struct buffer *ids)
{
    const int known = process->thread_count;
    int count = known;
    process->threads = must_realloc(process->threads,
                                    (size_t)(known + count_ids(ids) + 1) * sizeof(struct thread));
    for (int i = 0; i < count_ids(ids); i++)
        if (!process_thread(process, id_at(ids, i)))
            process->threads[count++] = (struct thread){
                .files = {process->id, id_at(ids, i), {0}}, .state = '?', .processor_time = -1};
    process->thread_count = count;
    if (count > known)
        qsort(process->threads, (size_t)count, sizeof(struct thread), compare_ids);
    return count > known;
}

/* If one thread has ended and another begun, the count is the same. But the first is then dropped
 * as its state is read, which is a change, and the next look finds the second. */
bool process_find_threads(struct process *process)
{
    struct thread_files first_sight = {process->id, process->id, {0}};
    struct thread *leader = process_thread(process, process->id);
    const struct thread_status status = read_status(leader ? &leader->files : &first_sight);
    thread_files_close(&first_sight);
    if (!status.state)
        return false;
    memcpy(process->name, status.name, sizeof process->name);
    process->program = status.stack;
    if (status.threads == process->thread_count)
        return false;
    struct buffer ids = {0};
    list_threads(process->id, &ids);
    const bool has_new_threads = add_new_threads(process, &ids);
    buffer_free(&ids);
    return has_new_threads;
}

static void drop_ended_threads(struct process *process)
{
    const int before = process->thread_count;
    process->thread_count = 0;
    for (int i = 0; i < before; i++) {
        if (process->threads[i].state)
            process->threads[process->thread_count++] = process->threads[i];
        else
            thread_files_close(&process->threads[i].files);
    }
    process->has_run = true;
}

/* States */

/* The kernel marks a thread as asleep before it checks whether it has to be, and the thread may
 * then work on for a long time: a shell collects its dead child in that state. It has a place only
 * once it has really stopped. Where places are never told, we go by the mark alone. */
static bool should_have_place(const struct process *process)
{
    return kernel_tells_places && process->program &&
           machine_time_since(process->machine_ran_at) < LONGEST_SEEMING_SLEEP;
}

/* A thread is usually found where it slept before, and that takes only one file to tell. */
static char read_state(const struct process *process, struct thread *thread)
{
    char place[PLACE_SIZE] = "";
    if (thread->place[0]) {
        read_place(&thread->files, place);
        if (strcmp(place, thread->place) == 0)
            return 'S';
    }
    const char state = read_status(&thread->files).state;
    if (state != 'S' && state != 'D')
        return state;
    read_place(&thread->files, place);
    kernel_tells_places = kernel_tells_places || place[0];
    if (state == 'D') /* After a vfork it waits for its child, whose own state counts. */
        return strcmp(place, "kernel_clone") == 0 ? 'S' : 'D';
    if (!place[0] && should_have_place(process))
        return 'R';
    memcpy(thread->place, place, PLACE_SIZE);
    return 'S';
}

bool process_read_states(struct process *process, bool only_busy)
{
    bool has_changed = false;
    bool has_lost_threads = false;
    for (int i = 0; i < process->thread_count; i++) {
        struct thread *thread = &process->threads[i];
        const char before = thread->state;
        thread->was_busy = thread_is_busy(thread);
        if (!only_busy || thread->was_busy)
            thread->state = read_state(process, thread);
        has_changed = has_changed || thread->state != before;
        has_lost_threads = has_lost_threads || !thread->state;
    }
    if (has_lost_threads)
        drop_ended_threads(process);
    return has_changed;
}

/* Work */

/* Only a thread that stays busy has its own time read. Returns whether this one's work is known. */
static bool measure(struct process *process, struct thread *thread)
{
    const int64_t before = thread->processor_time;
    const bool is_busy = thread_is_busy(thread);
    if (process->thread_count == 1 || (!is_busy && before < 0)) {
        thread->processor_time = -1;
        return false;
    }
    const int64_t now = read_thread_time(&thread->files);
    thread->processor_time = is_busy ? now : -1;
    if (before < 0 || now < before)
        return false;
    thread->uncounted_work += now - before;
    process->unshared_work -= now - before;
    return true;
}

/* What the measured threads do not account for is shared among the other busy ones. */
bool process_read_work(struct process *process)
{
    const int64_t work = later(read_process_time(process->id) - process->processor_time, 0);
    int sharers = 0;
    if (work > 0) {
        process->processor_time += work;
        process->unshared_work += work;
        process->machine_ran_at = machine_now();
        process->has_run = true;
    }
    for (int i = 0; i < process->thread_count; i++) {
        struct thread *thread = &process->threads[i];
        thread->takes_share = !measure(process, thread) && thread_is_busy(thread);
        sharers += thread->takes_share;
    }
    if (sharers == 0 || process->unshared_work <= 0)
        return work > 0;
    for (int i = 0; i < process->thread_count; i++)
        if (process->threads[i].takes_share)
            process->threads[i].uncounted_work += process->unshared_work / sharers;
    process->unshared_work = 0;
    return work > 0;
}
