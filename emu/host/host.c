#include "emu/host/host.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/language/variables.h"

enum { MOST_VARIABLES = 7 };

static const char preload_name[] = "liborbemu-preload.so";

/* LD_PRELOAD cannot hold a blank or a colon, so a library at such a path goes through a link. */
static char *find_preload(struct host *host, struct problem *problem)
{
    char *library = find_companion(preload_name);
    if (!library)
        problem_set(problem, "%s, which --as and --i2c need, is not installed with orbemu",
                    preload_name);
    if (!library || !strpbrk(library, " :"))
        return library;
    char *link = path_join(host->folder->path, preload_name);
    if (symlink(library, link) != 0 && errno != EEXIST) {
        problem_set(problem, "cannot make the link %s: %s", link, strerror(errno));
        free(link);
        link = NULL;
    }
    free(library);
    return link;
}

static const char *inherited(const char *name)
{
    return getenv(name) ? getenv(name) : "";
}

/* The lists add to those of an emulator that started this one, so that modules can be nested. */
static bool add_preload(struct host *host, char **variables, struct problem *problem)
{
    const struct setup *setup = host->module->setup;
    const char *control = host->control;
    char *library = private_folder_make(host->folder, problem) ? find_preload(host, problem) : NULL;
    if (!library)
        return false;
    const char *others = inherited("LD_PRELOAD");
    if (!strstr(others, preload_name))
        *variables++ = must_format("LD_PRELOAD=%s%s%s", others, others[0] ? ":" : "", library);
    /* A host built with AddressSanitizer would refuse to start after another library. */
    *variables++ =
        must_format("ASAN_OPTIONS=verify_asan_link_order=0:%s", inherited("ASAN_OPTIONS"));
    if (setup->as_device)
        *variables++ =
            must_format("ORBEMU_SERIAL_MAP=%s\n%s\n%s\n%s", setup->as_device,
                        host->module->pty.device, control, inherited("ORBEMU_SERIAL_MAP"));
    if (setup->i2c_bus)
        *variables = must_format("ORBEMU_I2C_MAP=%s\n%s\n%s\n%s", setup->i2c_bus,
                                 host->folder->path, control, inherited("ORBEMU_I2C_MAP"));
    free(library);
    return true;
}

static const char *look_up_ours(void *context, const char *name)
{
    const struct host *host = context;
    if (strcmp(name, "ORBEMU_PORT") == 0)
        return pty_path(&host->module->pty);
    return strcmp(name, "ORBEMU_CONTROL") == 0 ? host->control : NULL;
}

static char **expand_arguments(struct host *host, char *const *arguments)
{
    size_t count = 0;
    while (arguments[count])
        count++;
    char **expanded = must_calloc(count + 1, sizeof(char *));
    bool ours = true;
    for (size_t i = 0; i < count; i++) {
        struct buffer word = {0};
        /* A nested emulator has a port of its own for the host command that it is given. */
        if (strcmp(arguments[i], "--") == 0 && strcmp(path_name(arguments[0]), "orbemu") == 0)
            ours = false;
        expand_variables(arguments[i], look_up_ours, host, &word);
        expanded[i] = must_strdup(ours ? buffer_text(&word) : arguments[i]);
        buffer_free(&word);
    }
    return expanded;
}

static void free_list(char **list)
{
    for (char **each = list; *each; each++)
        free(*each);
    free(list);
}

bool host_start(struct host *host, struct launch launch, struct problem *problem)
{
    struct module *module = host->module;
    if (!pty_path(&module->pty) && !pty_open(&module->pty, module, host->loop, NULL, problem))
        return false;
    char **variables = must_calloc(MOST_VARIABLES, sizeof(char *));
    char **arguments = expand_arguments(host, launch.arguments);
    variables[0] = must_format("ORBEMU_PORT=%s", pty_path(&module->pty));
    variables[1] = must_format("ORBEMU_CONTROL=%s", host->control);
    launch.variables = variables;
    launch.arguments = arguments;
    launch.film = &module->film;
    const bool preloads = module->setup->as_device || module->setup->i2c_bus;
    host->is_left_alone = (!preloads || add_preload(host, variables + 2, problem)) &&
                          child_start(&host->process, host->loop, &launch, problem);
    host->has_ended_by_itself = false;
    module->has_had_host = true;
    host->started_at = film_now(&module->film);
    host->silent_until = NEVER;
    host->first_offset = module_host_offset(module);
    if (host->is_left_alone && host->keeps_time)
        module_set_live(module, true);
    free_list(variables);
    free_list(arguments);
    return host->is_left_alone;
}

void host_stop(struct host *host)
{
    child_check(&host->process);
    host_tend(host);
    host->is_left_alone = false;
    if (!host->process.group || host->kill_at)
        return;
    /* An emulator that started this one is counting too, and we need time to clean up. */
    host->kill_at = clock_now() + (getenv("ORBEMU_CONTROL") ? TIME_TO_END / 2 : TIME_TO_END);
    child_terminate(&host->process);
}

static pid_t process_of(const struct host *host)
{
    return host->process.running ? host->process.group : 0;
}

void host_tend(struct host *host)
{
    struct module *module = host->module;
    const bool has_ended = host->is_left_alone && !host->process.running;
    const bool is_stopped = host->kill_at && (!host->process.group || host->kill_at <= clock_now());
    if (has_ended) {
        host->is_left_alone = false;
        host->has_ended_by_itself = true;
    }
    if (is_stopped) {
        child_kill(&host->process);
        host->kill_at = 0;
    }
    const bool ends_time = host->keeps_time && module->live && !host->process.group;
    if (has_ended || is_stopped || ends_time)
        module_read_last_bytes(module);
    if (ends_time) {
        module_run_until_idle(module);
        module_set_live(module, false);
        film_rest(&module->film);
        host->ended_at = film_now(&module->film);
        if (has_ended && !host->process.signal)
            device_end_input(&module->device);
    }
    if (host->silent_until == NEVER && !host_is_silent(host))
        host->silent_until = film_now(&module->film);
    watch_for_rest(&host->rest, module, process_of(host));
}

int64_t host_deadline(struct host *host)
{
    return earlier(host->kill_at ? host->kill_at : NEVER,
                   rest_deadline(&host->rest, host->module, process_of(host)));
}

bool host_is_silent(const struct host *host)
{
    return host->process.running && module_host_offset(host->module) == host->first_offset;
}

int64_t host_begins_at(const struct host *host, int64_t patience)
{
    return earlier(host->silent_until, host->started_at + patience);
}

bool host_has_died(const struct host *host)
{
    return host->has_ended_by_itself && host->process.status != 0 && !host->exit_is_expected;
}
