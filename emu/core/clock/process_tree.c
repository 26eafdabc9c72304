#include "emu/core/clock/process_tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/loop.h"

enum { MOST_KEPT_OPEN = 100, TEXT_SIZE = 8 * KIB };

/* The fields of a stat file, counted from 1 as in proc(5). */
enum { STATE_FIELD = 3, THREADS_FIELD = 20, STACK_FIELD = 28 };

/* Threads that share a processor take turns, so each may get this far ahead of the others. */
#define LONGEST_TURN (5 * MILLISECOND)

/* A thread that has not run for this long is asleep, whatever its wchan file says. */
#define LONGEST_SEEMING_SLEEP (2 * SECOND)

/* What `program` is for a thread whose stack we may not see. */
enum { HIDDEN_PROGRAM = 1 };

/* Reading /proc */

static void close_files(struct thread *thread)
{
    for (int i = 0; i < THREAD_FILES; i++) {
        if (thread->files[i] >= 0)
            close(thread->files[i]);
        thread->files[i] = -1;
    }
}

static int open_thread_file(pid_t process, pid_t id, enum thread_file file)
{
    static const char *const names[] = {"stat", "schedstat", "children", "wchan"};
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", process, id, names[file]);
    return open(path, O_RDONLY | O_CLOEXEC);
}

/* The text is empty if the thread has gone. */
static char *read_text(int fd, char text[TEXT_SIZE])
{
    const ssize_t length = pread(fd, text, TEXT_SIZE - 1, 0);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

static char *read_thread_file(struct thread *thread, enum thread_file file, char text[TEXT_SIZE])
{
    if (thread->files[file] < 0)
        thread->files[file] = open_thread_file(thread->process, thread->id, file);
    return read_text(thread->files[file], text);
}

/* Returns the number of threads in its process, or 0 if it has gone. A name may hold brackets. */
static int read_stat(struct thread *thread)
{
    char text[TEXT_SIZE];
    const char *name = strchr(read_thread_file(thread, THREAD_STAT, text), '(');
    const char *at = strrchr(text, ')');
    int threads = 0;
    if (!name || !at)
        return 0;
    snprintf(thread->name, sizeof thread->name, "%.*s", (int)(at - name - 1), name + 1);
    for (int field = STATE_FIELD; field <= STACK_FIELD && (at = strchr(at, ' ')); field++) {
        at++;
        if (field == STATE_FIELD)
            thread->state = *at;
        else if (field == THREADS_FIELD)
            threads = (int)strtol(at, NULL, 10);
        else if (field == STACK_FIELD)
            thread->program = strtoull(at, NULL, 10) + 1;
    }
    return (int)later(threads, 1);
}

/* One look */

struct walk {
    struct process_tree *tree;
    struct buffer waiting; /* a pid_t for each process that is still to be visited */
    bool has_changed, has_new_process;
};

static void add_children(struct walk *walk, char *list)
{
    for (pid_t child = 0; (child = (pid_t)strtol(list, &list, 10)) > 0;)
        if (child != walk->tree->left_out)
            buffer_add(&walk->waiting, &child, sizeof child);
}

struct thread *tree_find(const struct process_tree *tree, pid_t id)
{
    for (int i = 0; i < tree->count; i++)
        if (tree->threads[i].id == id)
            return &tree->threads[i];
    return NULL;
}

static struct thread *add_thread(struct process_tree *tree, pid_t process, pid_t id)
{
    if (tree->count == tree->room) {
        tree->room = 2 * tree->room + 8;
        tree->threads = must_realloc(tree->threads, (size_t)tree->room * sizeof *tree->threads);
    }
    tree->threads[tree->count] = (struct thread){process, id, {-1, -1, -1, -1}, .state = '?'};
    return &tree->threads[tree->count++];
}

bool thread_is_busy(const struct thread *thread)
{
    return thread->state == 'R' || thread->state == 'D';
}

/* The kernel marks a thread as asleep before it checks whether it has to be, and the thread may
 * then work on for a long time: a shell collects its dead child in that state. The wchan file knows
 * better, and is "0" until the thread has really stopped. But it is also "0" on some kernels and
 * for a thread that hides its memory, so there we go by the mark alone. */
static bool only_seems_asleep(struct process_tree *tree, struct thread *thread)
{
    char text[TEXT_SIZE];
    if (strcmp(read_thread_file(thread, THREAD_WCHAN, text), "0") != 0) {
        tree->wchan_works = tree->wchan_works || text[0];
        return false;
    }
    return tree->wchan_works && thread->program != HIDDEN_PROGRAM &&
           machine_time_since(thread->machine_ran_at) < LONGEST_SEEMING_SLEEP;
}

/* Returns the number of threads in its process, or 0 if it has gone or has been visited. */
static int visit_thread(struct walk *walk, pid_t process, pid_t id)
{
    char text[TEXT_SIZE];
    struct thread *thread = tree_find(walk->tree, id);
    thread = thread ? thread : add_thread(walk->tree, process, id);
    if (thread->is_seen)
        return 0;
    const char state_before = thread->state;
    thread->was_busy = thread_is_busy(thread);
    const int threads = read_stat(thread);
    if (threads == 0)
        return 0;
    if (thread->state == 'S' && state_before == 'S' && only_seems_asleep(walk->tree, thread))
        thread->state = 'R';
    const int64_t time = strtoll(read_thread_file(thread, THREAD_SCHEDSTAT, text), NULL, 10);
    walk->has_new_process |= state_before == '?' && id == process;
    walk->has_changed |= time != thread->processor_time || thread->state != state_before;
    thread->uncounted_work += later(time - thread->processor_time, 0);
    if (time != thread->processor_time)
        thread->machine_ran_at = machine_now();
    thread->processor_time = time;
    thread->is_seen = true;
    add_children(walk, read_thread_file(thread, THREAD_CHILDREN, text));
    if (thread - walk->tree->threads >= MOST_KEPT_OPEN)
        close_files(thread);
    return threads;
}

static void visit_process(struct walk *walk, pid_t process)
{
    char path[32];
    if (visit_thread(walk, process, process) <= 1)
        return;
    snprintf(path, sizeof path, "/proc/%d/task", process);
    DIR *threads = opendir(path);
    for (const struct dirent *entry = NULL; threads && (entry = readdir(threads));)
        if (entry->d_name[0] != '.')
            visit_thread(walk, process, (pid_t)strtol(entry->d_name, NULL, 10));
    if (threads)
        closedir(threads);
}

/* Returns whether there were any. */
static bool forget_unseen_threads(struct process_tree *tree)
{
    const int before = tree->count;
    tree->count = 0;
    for (int i = 0; i < before; i++) {
        if (tree->threads[i].is_seen)
            tree->threads[tree->count++] = tree->threads[i];
        else
            close_files(&tree->threads[i]);
    }
    return tree->count < before;
}

/* On an idle machine, threads that stay busy would run side by side. So their work counts only as
 * far as the slowest has come, and one that is kept from a processor holds the others' back. */
static int64_t count_work(struct process_tree *tree)
{
    int64_t slowest = NEVER;
    int64_t most = 0;
    for (const struct thread *each = tree->threads; each && each < tree->threads + tree->count;
         each++) {
        most = later(most, each->uncounted_work);
        if (each->was_busy && thread_is_busy(each))
            slowest = earlier(slowest, each->uncounted_work);
    }
    const int64_t work = earlier(slowest, most);
    for (struct thread *each = tree->threads; each && each < tree->threads + tree->count; each++)
        each->uncounted_work =
            thread_is_busy(each) ? earlier(later(each->uncounted_work - work, 0), LONGEST_TURN) : 0;
    return work;
}

struct tree_look tree_look(struct process_tree *tree)
{
    char text[TEXT_SIZE];
    struct walk walk = {.tree = tree};
    for (int i = 0; i < tree->count; i++)
        tree->threads[i].is_seen = false;
    if (tree->own_children <= 0)
        tree->own_children = open_thread_file(getpid(), getpid(), THREAD_CHILDREN);
    add_children(&walk, read_text(tree->own_children, text));
    buffer_add(&walk.waiting, tree->adopted.bytes, tree->adopted.length);
    buffer_truncate(&tree->adopted, 0);
    for (int i = 0; i < tree->count; i++) /* the orphans of another's child do not come to us */
        if (tree->threads[i].id == tree->threads[i].process)
            buffer_add(&walk.waiting, &tree->threads[i].id, sizeof(pid_t));
    for (size_t at = 0; at < walk.waiting.length; at += sizeof(pid_t)) {
        pid_t process = 0;
        memcpy(&process, walk.waiting.bytes + at, sizeof process);
        visit_process(&walk, process);
    }
    buffer_free(&walk.waiting);
    const bool some_have_gone = forget_unseen_threads(tree);
    struct tree_look look = {true, !walk.has_changed && !some_have_gone, walk.has_new_process,
                             count_work(tree)};
    for (int i = 0; i < tree->count; i++)
        look.is_asleep = look.is_asleep && !thread_is_busy(&tree->threads[i]);
    return look;
}

void tree_free(struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++)
        close_files(&tree->threads[i]);
    if (tree->own_children > 0)
        close(tree->own_children);
    free(tree->threads);
    buffer_free(&tree->adopted);
    *tree = (struct process_tree){0};
}

/* Processes */

static bool is_live_process(const struct thread *thread)
{
    return thread->id == thread->process && thread->state != 'Z' && thread->state != 'X';
}

bool tree_is_empty(const struct process_tree *tree)
{
    for (int i = 0; i < tree->count; i++)
        if (tree->threads[i].state != 'Z' && tree->threads[i].state != 'X')
            return false;
    return true;
}

enum search { FOUND, NOT_FOUND, UNREADABLE };

/* Looks for a part of one of the process's files that ends as `ending` does. */
static enum search search_file(pid_t process, const char *name, int separator, const char *ending)
{
    char *path = must_format("/proc/%d/%s", process, name);
    FILE *file = fopen(path, "re");
    enum search result = UNREADABLE;
    char *part = NULL;
    size_t room = 0;
    ssize_t length = 0;
    while (file && result != FOUND && (length = getdelim(&part, &room, separator, file)) > 0) {
        part[length - (part[length - 1] == separator)] = '\0';
        result = path_ends_with(part, ending) ? FOUND : NOT_FOUND;
    }
    if (file)
        fclose(file);
    free(part);
    free(path);
    return result;
}

/* A process that hides its memory from us is given the benefit of the doubt. */
const struct thread *tree_find_without(struct process_tree *tree, const char *file)
{
    for (struct thread *each = tree->threads; each && each < tree->threads + tree->count; each++) {
        if (!is_live_process(each) || each->program_on_clock == each->program)
            continue;
        if (search_file(each->process, "maps", '\n', file) == NOT_FOUND)
            return each;
        each->program_on_clock = each->program;
    }
    return NULL;
}

int tree_signal(const struct process_tree *tree, const char *variable, int number)
{
    int count = 0;
    for (const struct thread *each = tree->threads; each && each < tree->threads + tree->count;
         each++)
        if (is_live_process(each) &&
            (!variable || search_file(each->process, "environ", '\0', variable) == FOUND))
            count += kill(each->process, number) == 0;
    return count;
}

void tree_adopt(struct process_tree *tree, pid_t process)
{
    buffer_add(&tree->adopted, &process, sizeof process);
}

bool process_is_busy(pid_t process)
{
    struct thread thread = {process, process, {-1, -1, -1, -1}, .state = '?'};
    read_stat(&thread);
    close_files(&thread);
    return thread_is_busy(&thread);
}

/* It is the last field of the stat file. */
int process_exit_status(pid_t process)
{
    char text[TEXT_SIZE];
    struct thread thread = {process, process, {-1, -1, -1, -1}, .state = '?'};
    const char *last = strrchr(read_thread_file(&thread, THREAD_STAT, text), ' ');
    close_files(&thread);
    return last ? (int)strtol(last, NULL, 10) : 0;
}
