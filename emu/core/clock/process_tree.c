#include "emu/core/clock/process_tree.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Threads that share a processor take turns, so each may get this far ahead of the others. */
#define LONGEST_TURN (5 * MILLISECOND)

struct process *tree_find(const struct process_tree *tree, pid_t id)
{
    for (int i = 0; i < tree->count; i++)
        if (tree->processes[i].id == id)
            return &tree->processes[i];
    return NULL;
}

void tree_add(struct process_tree *tree, pid_t id, const char *role)
{
    if (id <= 0 || id == tree->left_out || tree_find(tree, id))
        return;
    struct process process = {.id = id, .has_run = true, .machine_ran_at = machine_now()};
    snprintf(process.role, sizeof process.role, "%s", role);
    process_find_threads(&process);
    if (tree->has_lifelines && process.thread_count)
        lifeline_tie(&process.lifeline, id);
    tree->processes = must_realloc(tree->processes, (size_t)(tree->count + 1) * sizeof process);
    tree->processes[tree->count++] = process;
    tree->has_been_used = tree->has_new_process = true;
}

void tree_free(struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++)
        process_free(&tree->processes[i]);
    if (tree->newest_id_file > 0)
        close(tree->newest_id_file);
    free(tree->processes);
    *tree = (struct process_tree){0};
}

/* Finding new processes */

/* `parent` is 0 for ourselves. Returns false if the kernel does not list children. */
static bool add_children(struct process_tree *tree, pid_t parent, const char *role)
{
    const struct process *process = tree_find(tree, parent);
    struct buffer children = {0};
    const bool is_listed = process || list_children(getpid(), getpid(), &children);
    for (int i = 0; process && i < process->thread_count; i++)
        list_children(parent, process->threads[i].files.id, &children);
    for (int i = 0; i < count_ids(&children); i++)
        tree_add(tree, id_at(&children, i), role);
    buffer_free(&children);
    return is_listed;
}

/* A child may come before its parent in the list, and is then found by the next look. */
static void search_whole_machine(struct process_tree *tree)
{
    struct buffer all = {0};
    list_all_processes(&all);
    for (int i = 0; i < count_ids(&all); i++) {
        const pid_t parent = tree_find(tree, id_at(&all, i)) ? 0 : process_parent(id_at(&all, i));
        const struct process *known = tree_find(tree, parent);
        if (known || parent == getpid())
            tree_add(tree, id_at(&all, i), known ? known->role : "");
    }
    buffer_free(&all);
}

static void find_children(struct process_tree *tree)
{
    if (!add_children(tree, 0, "")) {
        search_whole_machine(tree);
        return;
    }
    for (int i = 0; i < tree->count; i++) {
        const struct process parent = tree->processes[i];
        add_children(tree, parent.id, parent.role);
    }
}

static void ask_for_role(struct process *process)
{
    char *role = read_variable(process->id, STARTED_AS);
    snprintf(process->role, sizeof process->role, "%s", role ? role : "");
    free(role);
}

/* One look */

static bool find_threads(struct process_tree *tree)
{
    bool has_changed = false;
    for (struct process *each = tree->processes; each && each < tree->processes + tree->count;
         each++) {
        if (each->has_run && !each->role[0])
            ask_for_role(each);
        if (each->has_run)
            has_changed |= process_find_threads(each);
        each->has_run = false;
    }
    return has_changed;
}

static void note_stop(const struct process_tree *tree, struct process *process)
{
    if (!process_has_stopped_thread(process)) {
        process->stop = NOT_STOPPED;
    } else if (process->stop == NOT_STOPPED) {
        const pid_t tracer = process_tracer(process->id);
        const bool is_own_doing = tracer ? tree_find(tree, tracer) != NULL : tree->expects_stops;
        process->stop = is_own_doing ? STOPPED_BY_SCENARIO : STOPPED_FROM_OUTSIDE;
    }
}

static void drop_ended_processes(struct process_tree *tree)
{
    const int before = tree->count;
    tree->count = 0;
    for (int i = 0; i < before; i++) {
        if (tree->processes[i].thread_count)
            tree->processes[tree->count++] = tree->processes[i];
        else
            process_free(&tree->processes[i]);
    }
}

/* On an idle machine, threads that stay busy would run side by side. So their work counts only as
 * far as the slowest has come, and one that is kept from a processor holds the others' back. */
static int64_t measure_work(const struct process_tree *tree)
{
    int64_t slowest = NEVER;
    int64_t most = 0;
    for (int i = 0; i < tree->count; i++) {
        const struct process *process = &tree->processes[i];
        most = later(most, process->unshared_work);
        for (int j = 0; j < process->thread_count; j++) {
            const struct thread *thread = &process->threads[j];
            most = later(most, thread->uncounted_work);
            if (thread->was_busy && thread_is_busy(thread))
                slowest = earlier(slowest, thread->uncounted_work);
        }
    }
    return earlier(slowest, most);
}

/* Returns whether any thread is busy. */
static bool take_off_work(struct process *process, int64_t work)
{
    bool is_busy = false;
    process->unshared_work = earlier(process->unshared_work, 0);
    for (int i = 0; i < process->thread_count; i++) {
        struct thread *thread = &process->threads[i];
        const int64_t left = earlier(later(thread->uncounted_work - work, 0), LONGEST_TURN);
        thread->uncounted_work = thread_is_busy(thread) ? left : 0;
        is_busy = is_busy || thread_is_busy(thread);
    }
    return is_busy;
}

/* The processor times are read last. If they are as they were at the end of the look before, and
 * every thread was blocked in between, then no thread has run, so none has woken another. */
struct tree_look tree_look(struct process_tree *tree, enum thoroughness thoroughness)
{
    const bool is_full = thoroughness == FULL_LOOK;
    const pid_t newest_id = is_full ? read_newest_id(&tree->newest_id_file) : 0;
    bool has_changed = !is_full || find_threads(tree);
    if (is_full && (!newest_id || newest_id != tree->newest_id_at_rest))
        find_children(tree);
    for (int i = 0; i < tree->count; i++)
        has_changed |= process_read_states(&tree->processes[i], !is_full);
    drop_ended_processes(tree);
    for (int i = 0; i < tree->count; i++) {
        has_changed |= process_read_work(&tree->processes[i]);
        note_stop(tree, &tree->processes[i]);
    }

    struct tree_look look = {true, !has_changed && !tree->has_new_process, tree->has_new_process,
                             measure_work(tree)};
    tree->has_new_process = false;
    for (int i = 0; i < tree->count; i++)
        look.is_asleep = !take_off_work(&tree->processes[i], look.work) && look.is_asleep;
    if (look.is_asleep && look.is_unchanged)
        tree->newest_id_at_rest = newest_id;
    return look;
}

/* What the last look found */

bool tree_is_empty(const struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++)
        if (process_count_live_threads(&tree->processes[i]))
            return false;
    return true;
}

void tree_take_stops_as_own(struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++) {
        struct process *process = &tree->processes[i];
        if (process->stop == STOPPED_FROM_OUTSIDE && !process_tracer(process->id))
            process->stop = STOPPED_BY_SCENARIO;
    }
}

const struct process *tree_find_stopped(const struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++)
        if (tree->processes[i].stop == STOPPED_FROM_OUTSIDE)
            return &tree->processes[i];
    return NULL;
}

const struct process *tree_find_without(struct process_tree *tree, const char *file)
{
    for (struct process *each = tree->processes; each && each < tree->processes + tree->count;
         each++) {
        if (each->program_on_clock == each->program || !process_count_live_threads(each))
            continue;
        if (!may_have_mapped(each->id, file))
            return each;
        each->program_on_clock = each->program;
    }
    return NULL;
}

int tree_signal(const struct process_tree *tree, const char *role, int number, pid_t spared)
{
    int count = 0;
    for (const struct process *each = tree->processes; each && each < tree->processes + tree->count;
         each++)
        if (process_count_live_threads(each) &&
            (!role || strcmp(each->role[0] ? each->role : HOST_ROLE, role) == 0))
            count += kill(each->id, spared && getpgid(each->id) == spared ? 0 : number) == 0;
    return count;
}
