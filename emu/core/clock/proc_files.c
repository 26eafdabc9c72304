#include "emu/core/clock/proc_files.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "emu/base/file.h"

enum { TEXT_SIZE = 2 * KIB };

/* The fields of a stat file, counted from 1 as in proc(5). */
enum { STATE_FIELD = 3, PARENT_FIELD = 4, THREADS_FIELD = 20, STACK_FIELD = 28, EXIT_FIELD = 52 };

bool leaves_spare_descriptors(int fd, int quarters)
{
    static struct rlimit limit;
    if (!limit.rlim_cur)
        getrlimit(RLIMIT_NOFILE, &limit);
    return (rlim_t)fd < limit.rlim_cur / 4 * (rlim_t)(4 - quarters);
}

static void close_file(struct thread_files *files, enum thread_file file)
{
    if (files->open[file] > 0)
        close(files->open[file]);
    files->open[file] = 0;
}

void thread_files_close(struct thread_files *files)
{
    for (int file = 0; file < THREAD_FILES; file++)
        close_file(files, (enum thread_file)file);
}

static int open_thread_file(pid_t process, pid_t id, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", process, id, name);
    return open(path, O_RDONLY | O_CLOEXEC);
}

/* The text is empty if the thread has gone. */
static char *read_text(int fd, char text[TEXT_SIZE])
{
    const ssize_t length = fd > 0 ? pread(fd, text, TEXT_SIZE - 1, 0) : 0;
    text[length > 0 ? length : 0] = '\0';
    return text;
}

/* A look reads every thread's wchan file, so those have the first claim on descriptors. */
static char *read_thread_file(struct thread_files *files, enum thread_file file,
                              char text[TEXT_SIZE])
{
    static const char *const names[] = {"stat", "wchan", "schedstat"};
    if (files->open[file] <= 0)
        files->open[file] = open_thread_file(files->process, files->id, names[file]);
    read_text(files->open[file], text);
    if (!leaves_spare_descriptors(files->open[file], file == THREAD_WCHAN ? 2 : 3))
        close_file(files, file);
    return text;
}

/* A name may hold brackets. */
struct thread_status read_status(struct thread_files *files)
{
    char text[TEXT_SIZE];
    struct thread_status status = {0};
    const char *name = strchr(read_thread_file(files, THREAD_STAT, text), '(');
    const char *at = strrchr(text, ')');
    if (!name || !at)
        return status;
    snprintf(status.name, sizeof status.name, "%.*s", (int)(at - name - 1), name + 1);
    for (int field = STATE_FIELD; (at = strchr(at, ' ')); field++) {
        at++;
        if (field == STATE_FIELD)
            status.state = *at;
        else if (field == PARENT_FIELD)
            status.parent = (pid_t)strtol(at, NULL, 10);
        else if (field == THREADS_FIELD)
            status.threads = (int)strtol(at, NULL, 10);
        else if (field == STACK_FIELD)
            status.stack = strtoull(at, NULL, 10);
        else if (field == EXIT_FIELD)
            status.exit_status = (int)strtol(at, NULL, 10);
    }
    return status;
}

void read_place(struct thread_files *files, char place[PLACE_SIZE])
{
    char text[TEXT_SIZE];
    read_thread_file(files, THREAD_WCHAN, text);
    const size_t length = text[0] == '0' ? 0 : strnlen(text, PLACE_SIZE - 1);
    *(char *)mempcpy(place, text, length) = '\0';
}

/* A kernel that does not keep these figures may still have the file, with zeros in it. */
int64_t read_thread_time(struct thread_files *files)
{
    char text[TEXT_SIZE];
    const int64_t time = strtoll(read_thread_file(files, THREAD_SCHEDSTAT, text), NULL, 10);
    return time > 0 || (text[0] && strcmp(text, "0 0 0\n") != 0) ? time : -1;
}

/* The clock's number is what clock_getcpuclockid gives, at the cost of another system call. */
int64_t read_process_time(pid_t process)
{
    enum { EXACT_TIME = 2 };
    struct timespec time;
    if (clock_gettime((clockid_t)(~(unsigned)process << 3 | EXACT_TIME), &time) != 0)
        return -1;
    return time.tv_sec * SECOND + time.tv_nsec;
}

/* Lists */

pid_t id_at(const struct buffer *list, int index)
{
    pid_t id = 0;
    memcpy(&id, list->bytes + (size_t)index * sizeof id, sizeof id);
    return id;
}

static void list_numbers_in(const char *path, struct buffer *list)
{
    DIR *folder = opendir(path);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        const pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
        if (isdigit((unsigned char)entry->d_name[0]))
            buffer_add(list, &id, sizeof id);
    }
    if (folder)
        closedir(folder);
}

void list_threads(pid_t process, struct buffer *list)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", process);
    list_numbers_in(path, list);
}

void list_descriptors(pid_t process, struct buffer *list)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/fd", process);
    list_numbers_in(path, list);
}

void list_all_processes(struct buffer *list)
{
    list_numbers_in("/proc", list);
}

bool list_children(pid_t process, pid_t thread, struct buffer *list)
{
    const int fd = open_thread_file(process, thread, "children");
    if (fd < 0)
        return false;
    struct buffer text = {0};
    char part[TEXT_SIZE];
    for (ssize_t length = 0; (length = read(fd, part, sizeof part)) > 0;)
        buffer_add(&text, part, (size_t)length);
    close(fd);
    char *rest = (char *)buffer_text(&text);
    for (pid_t child = 0; (child = (pid_t)strtol(rest, &rest, 10)) > 0;)
        buffer_add(list, &child, sizeof child);
    buffer_free(&text);
    return true;
}

/* Some containers show a loadavg file of their own making, which would mislead. This one is the
 * kernel's, where it is there at all. */
pid_t read_newest_id(int *fd)
{
    char text[TEXT_SIZE];
    if (*fd == 0)
        *fd = open("/proc/sys/kernel/ns_last_pid", O_RDONLY | O_CLOEXEC);
    return (pid_t)strtol(read_text(*fd, text), NULL, 10);
}

/* Whole processes */

static FILE *open_process_file(pid_t process, const char *name)
{
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/%s", process, name);
    return fopen(path, "re");
}

bool may_have_mapped(pid_t process, const char *file)
{
    FILE *maps = open_process_file(process, "maps");
    char *line = NULL;
    size_t room = 0;
    bool is_readable = false;
    bool is_found = false;
    while (maps && !is_found && getline(&line, &room, maps) > 0) {
        line[strcspn(line, "\n")] = '\0';
        is_readable = true;
        is_found = path_ends_with(line, file);
    }
    if (maps)
        fclose(maps);
    free(line);
    return is_found || !is_readable;
}

char *read_variable(pid_t process, const char *start)
{
    FILE *environment = open_process_file(process, "environ");
    char *variable = NULL;
    char *value = NULL;
    size_t room = 0;
    while (environment && !value && getdelim(&variable, &room, '\0', environment) > 0)
        if (strncmp(variable, start, strlen(start)) == 0)
            value = must_strdup(variable + strlen(start));
    if (environment)
        fclose(environment);
    free(variable);
    return value;
}

static struct thread_status read_status_once(pid_t process)
{
    struct thread_files files = {process, process, {0}};
    const struct thread_status status = read_status(&files);
    thread_files_close(&files);
    return status;
}

pid_t process_parent(pid_t process)
{
    return read_status_once(process).parent;
}

pid_t process_tracer(pid_t process)
{
    static const char name[] = "TracerPid:";
    char text[TEXT_SIZE];
    const int fd = open_thread_file(process, process, "status");
    const char *field = strstr(read_text(fd, text), name);
    if (fd >= 0)
        close(fd);
    return field ? (pid_t)strtol(field + strlen(name), NULL, 10) : 0;
}

bool process_is_busy(pid_t process)
{
    const char state = read_status_once(process).state;
    return state == 'R' || state == 'D';
}

int process_exit_status(pid_t process)
{
    return read_status_once(process).exit_status;
}
