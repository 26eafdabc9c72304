#include "emu/host/host.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/language/variables.h"

bool host_open_port(struct host *host, struct problem *problem)
{
    struct module *module = host->module;
    return pty_path(&module->pty) || pty_open(&module->pty, module, host->loop, NULL, problem);
}

static bool add_ports(struct host *host, struct variables *variables, struct problem *problem)
{
    struct module *module = host->module;
    const struct setup *setup = module->setup;
    struct buffer list = {0};
    if (!host_open_port(host, problem))
        return false;
    variables_add(variables, must_format("ORBEMU_PORT=%s", pty_path(&module->pty)));
    variables_add(variables, must_format("ORBEMU_CONTROL=%s", host->control));
    if (module->tcp.module)
        variables_add(variables, must_format("ORBEMU_TCP=%d", module->tcp.number));
    const bool ok =
        setup->plain_pty ||
        (describe_module(&host->files, host->control, &(struct fixed_paths){0}, &list, problem) &&
         add_library(variables, buffer_text(&list), setup->as.count || setup->i2c_bus,
                     host->files.folder->path, problem));
    buffer_free(&list);
    return ok;
}

static const char *look_up_ours(void *context, const char *name)
{
    return is_our_variable(name) ? variables_get(context, name) : NULL;
}

char **expand_arguments(struct variables *variables, char *const *arguments)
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
        expand_variables(arguments[i], look_up_ours, variables, &word);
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

/* Our variables may be in the values of the user's, and the user's LD_PRELOAD is added to. */
static bool make_environment(struct host *host, char *const *own, struct variables *variables,
                             struct problem *problem)
{
    variables_copy(variables, host->variables.each);
    variables_copy(variables, own);
    const int users = variables->count;
    if (!add_ports(host, variables, problem))
        return false;
    for (int i = 0; i < users; i++) {
        struct buffer expanded = {0};
        expand_variables(variables->each[i], look_up_ours, variables, &expanded);
        variables_add(variables, must_strdup(buffer_text(&expanded)));
        buffer_free(&expanded);
    }
    return host_clock_apply(&host->clock, variables, host->files.folder->path,
                            host->module->device.now, problem);
}

static bool start_program(struct host *host, struct child *child, struct launch launch,
                          struct problem *problem)
{
    struct variables variables = {0};
    const bool has_environment = make_environment(host, launch.variables, &variables, problem);
    char **arguments = expand_arguments(&variables, launch.arguments);
    launch.variables = variables.each;
    launch.arguments = arguments;
    host->first_opens = child == &host->process && host->module->pty.state
                            ? host->module->pty.state->opens
                            : host->first_opens;
    const bool ok = has_environment && child_start(child, host->loop, &launch, problem);
    if (ok && host->keeps_time)
        module_set_live(host->module, true);
    variables_free(&variables);
    free_list(arguments);
    return ok;
}

static void close_input(struct host *host)
{
    if (host->input)
        close(host->input);
    host->input = 0;
}

bool host_start(struct host *host, struct launch launch, struct problem *problem)
{
    struct module *module = host->module;
    int input[2] = {0, 0};
    close_input(host);
    if (host->takes_input &&
        (pipe2(input, O_CLOEXEC) != 0 || fcntl(input[1], F_SETFL, O_NONBLOCK) != 0))
        return FAIL(problem, "cannot make a pipe: %s", strerror(errno));
    host->input = input[1];
    launch.input = input[0];
    launch.film = &module->film;
    host->is_left_alone = start_program(host, &host->process, launch, problem);
    if (input[0])
        close(input[0]);
    host->has_ended_by_itself = host->crash_is_expected = false;
    module->has_had_host = true;
    host->started_at = film_now(&module->film);
    host->silent_until = NEVER;
    host->first_offset = module_host_offset(module);
    host->first_pty_bytes = module->pty.bytes_read;
    host->output_checked = 0;
    return host->is_left_alone;
}

bool host_start_helper(struct host *host, struct launch launch, struct problem *problem)
{
    return start_program(host, &host->helper, launch, problem);
}

void host_free(struct host *host)
{
    close_input(host);
    child_free(&host->process);
    child_free(&host->helper);
    host_clock_free(&host->clock);
    variables_free(&host->variables);
    host_files_free(&host->files);
}

void host_set_plugged(struct host *host, bool plugged)
{
    module_set_plugged(host->module, plugged);
    host_files_show(&host->files, plugged);
}

void host_stop(struct host *host, int64_t grace)
{
    child_check(&host->process);
    host_tend(host);
    host->is_left_alone = false;
    if (!host->process.group || host->kill_at)
        return;
    /* An emulator that started this one is counting too, and we need time to clean up. */
    host->kill_at = clock_now() + (grace >= 0                 ? grace
                                   : getenv("ORBEMU_CONTROL") ? TIME_TO_END / 2
                                                              : TIME_TO_END);
    child_terminate(&host->process);
}

/* A host that was attached is known by its opening of the port. */
static pid_t process_of(const struct host *host)
{
    const struct port_state *state = host->module->pty.state;
    return host->process.running          ? host->process.group
           : state && !host->process.loop ? (pid_t)state->opener
                                          : 0;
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
    const bool ends_time =
        host->keeps_time && module->live && !host->process.group && !host->helper.running;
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
    return host->has_ended_by_itself ? host->process.status != 0 && !host->exit_is_expected
                                     : child_has_crashed(&host->process) && !host->is_left_alone &&
                                           !host->crash_is_expected;
}

const char *host_port_trouble(const struct host *host)
{
    const struct module *module = host->module;
    const struct pty *pty = &module->pty;
    if (!host->process.loop || (pty->state && pty->state->opens != host->first_opens))
        return NULL;
    if (pty->bytes_read != host->first_pty_bytes || pty->attached)
        return host->clock.is_set && !module->setup->plain_pty
                   ? "the host had only a plain pty and the machine's own clock, since no library "
                     "can be loaded into it (it may be static, in Go, or for another word size)"
               : module->setup->plain_pty
                   ? "the host had only a plain pty, because of --plain-pty: there a flush can "
                     "lose bytes, and there are no modem lines"
                   : "the host had only a plain pty, since our library did not reach it (it may be "
                     "static, in Go, or for another word size): there a flush can lose bytes, and "
                     "there are no modem lines";
    if ((module->setup->as.count || module->setup->i2c_bus) &&
        module_host_offset(module) == host->first_offset)
        return "the host sent nothing through --as or --i2c. Check that it uses that very path. "
               "Our library does not reach a setuid program, or one that is started without "
               "LD_PRELOAD, as by sudo or env -i";
    return NULL;
}
