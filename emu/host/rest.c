#include "emu/host/rest.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REST (25 * MILLISECOND)
#define FIRST_LOOK (1 * MILLISECOND)
#define NEXT_LOOK (3 * MILLISECOND)

enum { MOST_PROCESSES = 64 };

struct family {
    pid_t processes[MOST_PROCESSES];
    int count;
};

static const char *read_task_file(DIR *tasks, const char *task, const char *name, char text[512])
{
    snprintf(text, 512, "%.20s/%s", task, name);
    const int fd = openat(dirfd(tasks), text, O_RDONLY | O_CLOEXEC);
    const ssize_t length = fd < 0 ? 0 : read(fd, text, 511);
    if (fd >= 0)
        close(fd);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

/* Adds the thread's children to the family. */
static bool thread_is_at_work(DIR *tasks, const char *task, struct family *family)
{
    char text[512];
    const char *name_end = strrchr(read_task_file(tasks, task, "stat", text), ')');
    if (!name_end || name_end[2] == 'R' || name_end[2] == 'D')
        return true;
    char *at = (char *)read_task_file(tasks, task, "children", text);
    for (long child = 0; family->count < MOST_PROCESSES && (child = strtol(at, &at, 10)) > 0;)
        family->processes[family->count++] = (pid_t)child;
    return false;
}

static bool is_asleep(pid_t process)
{
    struct family family = {{process}, 1};
    bool at_work = false;
    for (int i = 0; i < family.count && !at_work; i++) {
        char path[32];
        snprintf(path, sizeof path, "/proc/%d/task", family.processes[i]);
        DIR *tasks = opendir(path);
        at_work = !tasks && i > 0; /* it has just ended, which wakes its parent */
        for (const struct dirent *task = NULL; tasks && !at_work && (task = readdir(tasks));)
            at_work = task->d_name[0] != '.' && thread_is_at_work(tasks, task->d_name, &family);
        if (tasks)
            closedir(tasks);
    }
    return !at_work;
}

/* Two looks that find it asleep, further apart than a gap, cannot both fall into one. */
static bool has_slept(struct rest_watch *watch, pid_t process, int64_t now)
{
    if (now >= watch->quiet_since + LASTING) /* some hosts never sleep */
        return true;
    watch->next_look = now + NEXT_LOOK;
    if (process && !is_asleep(process))
        return false;
    watch->asleep_since = earlier(watch->asleep_since, process ? now : watch->quiet_since);
    watch->next_look = later(watch->asleep_since + REST, now);
    return now >= watch->asleep_since + REST;
}

static void look(struct rest_watch *watch, struct module *module, pid_t process)
{
    struct film *film = &module->film;
    const int64_t now = film_now(film);
    if (!has_slept(watch, process, now))
        return;
    module_read_ports(module);
    watch->next_look = now + NEXT_LOOK;
    const int64_t absent_at = film->painting.cells_changed_at + LASTING;
    if (film_quiet_since(film) != watch->quiet_since ||
        (module_is_busy(module) && now < watch->quiet_since + LASTING))
        return;
    if (now < absent_at && painting_looks_unfinished(&film->painting))
        watch->next_look = absent_at;
    else
        film_rest(film);
}

/* Starts over if the host has painted. False if there is nothing to watch for. */
static bool follow(struct rest_watch *watch, const struct module *module, pid_t process)
{
    const int64_t since = film_quiet_since(&module->film);
    if (since == NEVER || !module->live)
        return false;
    if (since != watch->quiet_since || !watch->next_look)
        *watch = (struct rest_watch){since, NEVER, since + (process ? FIRST_LOOK : REST)};
    return true;
}

void watch_for_rest(struct rest_watch *watch, struct module *module, pid_t process)
{
    if (follow(watch, module, process) && film_now(&module->film) >= watch->next_look)
        look(watch, module, process);
}

int64_t rest_deadline(struct rest_watch *watch, const struct module *module, pid_t process)
{
    return follow(watch, module, process) ? module_wall_time(module, watch->next_look) : NEVER;
}
