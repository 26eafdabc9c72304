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
#define LONGEST_STALL (3 * SECOND)

enum { MOST_PROCESSES = 64, SPINNING_TICKS = 6 /* of 10 ms */ };

struct family {
    pid_t processes[MOST_PROCESSES];
    int count;
    bool is_at_work;
    int64_t ticks; /* of processor time */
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

/* Its state is the first field after its name, and its times the twelfth and thirteenth. */
static void look_at_thread(DIR *tasks, const char *task, struct family *family)
{
    char text[512];
    char *at = strrchr(read_task_file(tasks, task, "stat", text), ')');
    family->is_at_work = family->is_at_work || !at || at[2] == 'R' || at[2] == 'D';
    for (int field = 1; field <= 13 && at && (at = strchr(at + 1, ' ')); field++)
        family->ticks += field >= 12 ? strtol(at, NULL, 10) : 0;
    at = (char *)read_task_file(tasks, task, "children", text);
    for (long child = 0; family->count < MOST_PROCESSES && (child = strtol(at, &at, 10)) > 0;)
        family->processes[family->count++] = (pid_t)child;
}

static struct family look_at_family(pid_t process)
{
    struct family family = {{process}, process != 0, false, 0};
    for (int i = 0; i < family.count; i++) {
        char path[32];
        snprintf(path, sizeof path, "/proc/%d/task", family.processes[i]);
        DIR *tasks = opendir(path);
        family.is_at_work = family.is_at_work || (!tasks && i > 0); /* its end wakes its parent */
        for (const struct dirent *task = NULL; tasks && (task = readdir(tasks));)
            if (task->d_name[0] != '.')
                look_at_thread(tasks, task->d_name, &family);
        if (tasks)
            closedir(tasks);
    }
    return family;
}

/* Two looks that find it asleep, further apart than a gap, cannot both fall into one. A host that
 * never sleeps has rested once it has had the processor for a while without painting. */
static bool has_rested(struct rest_watch *watch, pid_t process, int64_t now)
{
    const struct family family = look_at_family(process);
    watch->first_ticks = earlier(watch->first_ticks, family.ticks);
    watch->next_look = now + NEXT_LOOK;
    if (family.is_at_work && family.ticks < watch->first_ticks + SPINNING_TICKS &&
        now < watch->quiet_since + LONGEST_STALL)
        return false;
    watch->idle_since = earlier(watch->idle_since, process ? now : watch->quiet_since);
    watch->next_look = later(watch->idle_since + REST, now + FIRST_LOOK);
    return now >= watch->idle_since + REST;
}

static void look(struct rest_watch *watch, struct module *module, pid_t process)
{
    struct film *film = &module->film;
    const int64_t now = film_now(film);
    if (!has_rested(watch, process, now))
        return;
    module_read_ports(module);
    /* Bytes on the line may be more painting, unless it has long carried nothing but chatter. */
    if (film_quiet_since(film) != watch->quiet_since ||
        (module_is_busy(module) && film->painting.item_at.time < watch->quiet_since + LASTING))
        return;
    if (now < watch->idle_since + LONGEST_GAP && painting_looks_unfinished(&film->painting))
        watch->next_look = watch->idle_since + LONGEST_GAP;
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
        *watch =
            (struct rest_watch){since, NEVER, INT64_MAX, since + (process ? FIRST_LOOK : REST)};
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
