#include "emu/core/host/host.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/zone.h"
#include "emu/core/language/variables.h"
#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"
#include "emu/in_host/preload/program.h"

bool host_open_port(struct host *host, struct problem *problem)
{
    struct module *module = host->module;
    return pty_path(&module->pty) || module_open_pty(module, host->loop, NULL, problem);
}

/* --plain-pty keeps the library out, unless the scenario needs it for its clock. */
static bool shares_clock(const struct host *host)
{
    const struct scheduler *scheduler = &host->scheduler;
    const struct setup *setup = host->module->setup;
    return host->timekeeping != KEPT_BY_MACHINE && !setup->real_time &&
           (!setup->plain_pty || scheduler->time.is_set || scheduler->is_fast);
}

static bool add_ports(struct host *host, bool loads_library, struct variables *variables,
                      struct problem *problem)
{
    struct module *module = host->module;
    const struct setup *setup = module->setup;
    struct buffer list = {0};
    if (!host_open_port(host, problem))
        return false;
    variables_add(variables, must_format("ORBEMU_PORT=%s", pty_path(&module->pty)));
    variables_add(variables, must_format("ORBEMU_CONTROL=%s", host->control));
    if (module->tcp.cable)
        variables_add(variables, must_format("ORBEMU_TCP=%d", module->tcp.number));
    if (!loads_library)
        return private_folder_make(host->files.folder, problem);
    const bool ok =
        (setup->plain_pty ||
         describe_module(&host->files, host->control, &(struct fixed_paths){0}, &list, problem)) &&
        ((setup->plain_pty && !shares_clock(host)) ||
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

/* The C library takes such a zone for UTC without a word. */
static void note_if_zone_is_unknown(struct host *host, const char *zone)
{
    if (!zone || host->has_noted_zone || host->timekeeping == KEPT_BY_MACHINE ||
        zone_is_known(zone))
        return;
    host->has_noted_zone = true;
    buffer_printf(&host->notes,
                  "note: this machine has no time zone \"%.60s\", so programs get UTC; check the "
                  "name, and that the package tzdata is installed\n",
                  zone);
}

/* Our variables may be in the values of the user's, and the user's LD_PRELOAD is added to. */
bool host_make_environment(struct host *host, char *const *own, bool loads_library,
                           struct variables *variables, struct problem *problem)
{
    variables_copy(variables, host->variables.each);
    variables_copy(variables, own);
    const int users = variables->count;
    if (!add_ports(host, loads_library, variables, problem))
        return false;
    for (int i = 0; i < users; i++) {
        struct buffer expanded = {0};
        expand_variables(variables->each[i], look_up_ours, variables, &expanded);
        variables_add(variables, must_strdup(buffer_text(&expanded)));
        buffer_free(&expanded);
    }
    note_if_zone_is_unknown(host, variables_get(variables, "TZ"));
    return !shares_clock(host) ||
           host_time_share(&host->scheduler.time, variables, host->files.folder->path,
                           !module_has_programs(host->module), host->module->device.now, problem);
}

/* The scheduler would find out too, but only if the program ever came to rest. */
static void note_if_unreachable(struct scheduler *scheduler, const struct launch *launch)
{
    char found[PATH_SIZE];
    const char *name = launch->arguments[0];
    char *path = strchr(name, '/') ? path_join(launch->folder ? launch->folder : ".", name)
                                   : must_strdup(search_path(name, found) ? found : "");
    if (scheduler->time.page && !scheduler->program_off_clock[0] &&
        program_kind(path) != PROGRAM_ORDINARY)
        snprintf(scheduler->program_off_clock, sizeof scheduler->program_off_clock, "%s",
                 path_name(name));
    free(path);
}

void host_add_process(struct host *host, pid_t process, const char *role)
{
    host->scheduler.tree.has_lifelines = host->timekeeping != KEPT_BY_MACHINE;
    tree_add(&host->scheduler.tree, process, role);
}

static bool start_program(struct host *host, struct child *child, struct launch launch,
                          const char *role, struct problem *problem)
{
    struct variables variables = {0};
    const bool has_environment =
        host_make_environment(host, launch.variables, true, &variables, problem);
    char **arguments = expand_arguments(&variables, launch.arguments);
    variables_add(&variables, must_format(STARTED_AS "%s", role));
    launch.may_be_traced = host->scheduler.terminal.master;
    launch.must_not_set_clock = host->timekeeping != KEPT_BY_MACHINE;
    launch.variables = variables.each;
    launch.arguments = arguments;
    const bool ok = has_environment && child_start(child, host->loop, &launch, problem);
    if (ok && child != &host->helper)
        note_if_unreachable(&host->scheduler, &launch);
    if (ok)
        host_add_process(host, child->leader, role);
    if (ok && host->timekeeping == KEPT_BY_MACHINE)
        scheduler_watch(&host->scheduler);
    else if (ok)
        scheduler_start(&host->scheduler, child == &host->process || !host->process.running);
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

void host_prepare_for_console(struct host *host, bool types, bool reads_output)
{
    host->takes_input = types;
    if (reads_output) /* or a pipe would hold it back */
        variables_copy(&host->variables,
                       (char *[]){"PYTHONUNBUFFERED=1", "ORBEMU_LINE_BUFFERED=1", NULL});
}

bool host_open_input(struct host *host, int *input, struct problem *problem)
{
    int ends[2] = {0, 0};
    const struct user_terminal *terminal = &host->scheduler.terminal;
    close_input(host);
    if (!host->takes_input && terminal->master) {
        ends[0] = open(terminal->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
        ends[1] = fcntl(terminal->master, F_DUPFD_CLOEXEC, 0);
    }
    if (host->takes_input &&
        (pipe2(ends, O_CLOEXEC) != 0 || fcntl(ends[1], F_SETFL, O_NONBLOCK) != 0))
        return FAIL(problem, "cannot make a pipe: %s", strerror(errno));
    *input = ends[0];
    host->input = ends[1];
    return true;
}

void host_note_start(struct host *host)
{
    struct module *module = host->module;
    module->cable.has_had_host = true;
    host->life = HOST_NOT_STARTED;
    host->exit_is_expected = host->next_exit_is_expected;
    host->crash_is_expected = host->end_is_noticed = false;
    film_note_host_start(&module->film);
    host->first_offset = cable_next_offset(&module->cable);
    host->first_pty_bytes = module->pty.bytes_read;
    host->first_opens = module->pty.state ? module->pty.state->opens : 0;
}

bool host_start(struct host *host, struct launch launch, struct problem *problem)
{
    if (!host_open_input(host, &launch.input, problem))
        return false;
    launch.film = &host->module->film;
    host_note_start(host);
    if (start_program(host, &host->process, launch, HOST_ROLE, problem))
        host->life = HOST_RUNNING;
    if (launch.input)
        close(launch.input);
    return host->life == HOST_RUNNING;
}

bool host_start_helper(struct host *host, struct launch launch, struct problem *problem)
{
    return start_program(host, &host->helper, launch, "helper", problem);
}

bool host_start_service(struct host *host, struct launch launch, struct problem *problem)
{
    assert(host->service_count < MOST_SERVICES);
    struct service *service = &host->services[host->service_count];
    snprintf(service->role, sizeof service->role, "service-%d", host->service_count + 1);
    if (!start_program(host, &service->process, launch, service->role, problem))
        return false;
    service->name = must_format("service %s", launch.arguments[0]);
    host->service_count++;
    return true;
}

/* Signals the processes of that role wherever they have gone, and returns how many there were. */
static int signal_role(struct host *host, const char *role, int number, pid_t spared_group)
{
    if (host->timekeeping == KEPT_BY_MACHINE)
        return 0;
    tree_look(&host->scheduler.tree, FULL_LOOK);
    scheduler_disturb(&host->scheduler);
    return tree_signal(&host->scheduler.tree, role, number, spared_group);
}

/* What a dying process starts at the last moment is found in the next round. */
static void kill_all(struct host *host, const char *role)
{
    const struct machine_time deadline = machine_time_in(TIME_TO_END);
    while (signal_role(host, role, SIGKILL, 0) > 0 && !has_come(deadline))
        nanosleep(&(struct timespec){0, 100 * MICROSECOND}, NULL);
}

void host_free(struct host *host)
{
    close_input(host);
    child_free(&host->process);
    child_free(&host->helper);
    for (int i = 0; i < host->service_count; i++) {
        child_free(&host->services[i].process);
        free(host->services[i].name);
    }
    if (host->scheduler.tree.has_been_used && host->timekeeping != KEPT_BY_MACHINE) {
        kill_all(host, NULL);
        children_check(NULL, 0);
    }
    scheduler_free(&host->scheduler);
    variables_free(&host->variables);
    buffer_free(&host->notes);
    host_files_free(&host->files);
}

void host_set_plugged(struct host *host, bool plugged)
{
    module_set_plugged(host->module, plugged);
    host_files_show(&host->files, plugged);
}

/* Ending */

/* Those that are still in its group get the signal with the group. */
static int terminate_daemons(struct host *host)
{
    return signal_role(host, HOST_ROLE, SIGTERM, host->process.group);
}

void host_stop(struct host *host, int64_t grace)
{
    child_check(&host->process);
    host_tend(host);
    if (host->kill_at || host->life == HOST_NOT_STARTED || host->life == HOST_STOPPED ||
        (terminate_daemons(host) == 0 && !host->process.group))
        return;
    /* An emulator that started this one is counting too, and we need time to clean up. */
    const int64_t usual = getenv("ORBEMU_CONTROL") ? TIME_TO_END / 2 : TIME_TO_END;
    host->kill_at = later(film_now(&host->module->film) + (grace >= 0 ? grace : usual), 1);
    host->life = host->life == HOST_RUNNING ? HOST_BEING_STOPPED : host->life;
    child_terminate(&host->process);
}

bool host_is_being_stopped(const struct host *host)
{
    return host->kill_at != 0;
}

/* A service that ends with 0 and leaves a process behind has become a daemon. */
static void check_service(struct host *host, int index)
{
    struct service *service = &host->services[index];
    if (service->process.running || service->has_died)
        return;
    service->has_died = service->process.status != 0 || signal_role(host, service->role, 0, 0) == 0;
}

void host_collect(struct host *host, struct child *window)
{
    struct child *children[3 + MOST_SERVICES] = {&host->process, &host->helper, window};
    for (int i = 0; i < host->service_count; i++)
        children[3 + i] = &host->services[i].process;
    children_check(children, 3 + host->service_count);
    for (int i = 0; i < host->service_count; i++)
        check_service(host, i);
}

/* Returns whether it has just ended. */
static bool finish_stopping(struct host *host)
{
    if (!host->kill_at)
        return false;
    const bool is_late = host->kill_at <= film_now(&host->module->film);
    if (!is_late &&
        (host->process.group || tree_signal(&host->scheduler.tree, HOST_ROLE, 0, 0) > 0))
        return false;
    child_kill(&host->process);
    kill_all(host, HOST_ROLE);
    host->kill_at = 0;
    host->life = host->life == HOST_BEING_STOPPED ? HOST_STOPPED : host->life;
    return true;
}

static bool all_programs_have_gone(struct host *host)
{
    struct process_tree *tree = &host->scheduler.tree;
    if (host->timekeeping != KEPT_BY_SCENARIO || !module_has_programs(host->module) ||
        host->process.group || host->helper.running || !tree_is_empty(tree))
        return false;
    for (int i = 0; i < host->service_count; i++)
        if (host->services[i].process.running)
            return false;
    tree_look(tree, FULL_LOOK); /* the last look may be older than a daemon */
    return tree_is_empty(tree);
}

static void end_shared_time(struct host *host)
{
    struct module *module = host->module;
    module_run_until_idle(module);
    scheduler_stop(&host->scheduler);
    film_pause(&module->film);
    if (host->life == HOST_ENDED_BY_ITSELF && !host->process.signal)
        device_end_input(&module->device);
}

void host_tend(struct host *host)
{
    const bool has_ended = host->life == HOST_RUNNING && !host->process.running;
    if (has_ended)
        host->life = HOST_ENDED_BY_ITSELF;
    const bool is_stopped = finish_stopping(host);
    const bool is_last = all_programs_have_gone(host);
    if (has_ended || is_stopped || is_last)
        module_read_last_bytes(host->module);
    if (is_last)
        end_shared_time(host);
    if (host->life != HOST_NOT_STARTED && !host->process.running)
        film_note_host_end(&host->module->film, host->process.status);
}

int64_t host_due(const struct host *host)
{
    return host->kill_at ? host->kill_at : NEVER;
}

/* How things stand */

bool host_is_silent(const struct host *host)
{
    return host->process.running && cable_next_offset(&host->module->cable) == host->first_offset;
}

bool host_has_died(const struct host *host)
{
    return host->life == HOST_ENDED_BY_ITSELF
               ? host->process.status != 0 && !host->exit_is_expected
               : host->life != HOST_RUNNING && child_has_crashed(&host->process) &&
                     !host->crash_is_expected;
}

bool host_is_in_trouble(const struct host *host, struct buffer *why)
{
    for (int i = 0; i < host->service_count; i++) {
        if (host->services[i].has_died && !host->services[i].is_reported) {
            buffer_printf(why, "the %s ended, and must run until the scenario does\n",
                          host->services[i].name);
            return true;
        }
    }
    if (host_has_died(host))
        buffer_add_text(why, host->life == HOST_ENDED_BY_ITSELF
                                 ? "the host died\n"
                                 : "the host crashed as it was being stopped\n");
    return host_has_died(host) || scheduler_is_stuck(&host->scheduler, why);
}

void host_forget_trouble(struct host *host)
{
    host->exit_is_expected = host->crash_is_expected = true;
    host->end_is_noticed = host->end_is_noticed || !host->process.running;
    host->scheduler.is_fast = host->scheduler.is_fast && !host->scheduler.program_off_clock[0];
    for (int i = 0; i < host->service_count; i++)
        host->services[i].is_reported = host->services[i].has_died;
}

bool host_clock_can_work(struct host *host, struct problem *problem)
{
    static const char reason[] =
        "keeps the machine's clock: our library cannot enter a program that is static, in Go, for "
        "another word size, or started without LD_PRELOAD";
    const struct scheduler *scheduler = &host->scheduler;
    if (!host->has_noted_lag && scheduler_falls_behind(scheduler)) {
        buffer_add_text(&host->notes,
                        "note: the real pace could not keep up with the machine's clock, because "
                        "the programs wake too often or the machine is busy; the verdict is the "
                        "same, unless they depend on the world outside\n");
        host->has_noted_lag = true;
    }
    if (!scheduler->program_off_clock[0])
        return true;
    if (scheduler->time.is_set && !host->has_noted_program_off_clock)
        buffer_printf(&host->notes, "note: `clock` cannot work, because %s %s\n",
                      scheduler->program_off_clock, reason);
    host->has_noted_program_off_clock = scheduler->time.is_set;
    return !scheduler->is_fast || FAIL(problem, "`pace fast` cannot work, because %s %s",
                                       scheduler->program_off_clock, reason);
}

/* Python ends with an exception there, or since 3.14 with a question. */
static bool has_died_in_pdb(const struct host *host)
{
    const struct buffer *output = &host->process.output;
    static const char *const signs[] = {"BdbQuit", "Quitting pdb"};
    for (int i = 0; i < COUNT_OF(signs) && !host->scheduler.terminal.master; i++)
        if (memmem(buffer_text(output), output->length, signs[i], strlen(signs[i])))
            return true;
    return false;
}

void host_describe(const struct host *host, struct buffer *report)
{
    if (host_port_trouble(host))
        buffer_printf(report, "%s\n", host_port_trouble(host));
    if (host->scheduler.program_off_clock[0] && !host->scheduler.time.is_set)
        buffer_printf(report,
                      "%s kept the machine's clock, since our library cannot enter it; a busy "
                      "machine can then change a verdict\n",
                      host->scheduler.program_off_clock);
    if (has_died_in_pdb(host))
        buffer_add_text(report, "the host met a breakpoint() and had no input; `orbemu test "
                                "--debug` gives it your terminal\n");
    if (host->missed_a_jump)
        buffer_add_text(report, "`advance` moved only the module's clock; give `clock` before "
                                "`spawn` for it to move the host's too\n");
    if (host->process.loop)
        describe_child(&host->process, "host", report);
    for (int i = 0; i < host->service_count; i++)
        describe_child(&host->services[i].process, host->services[i].name, report);
}

const char *host_port_trouble(const struct host *host)
{
    const struct module *module = host->module;
    const struct pty *pty = &module->pty;
    if (!host->process.loop || (pty->state && pty->state->opens != host->first_opens))
        return NULL;
    if (pty->bytes_read != host->first_pty_bytes || pty->attached)
        return module->setup->plain_pty
                   ? "the host had only a plain pty, because of --plain-pty: there a flush can "
                     "lose bytes, and there are no modem lines"
                   : "the host had only a plain pty, since our library did not reach it (it may be "
                     "static, in Go, or for another word size): there a flush can lose bytes, and "
                     "there are no modem lines";
    if ((module->setup->as.count || module->setup->i2c_bus) &&
        cable_next_offset(&module->cable) == host->first_offset)
        return "the host sent nothing through --as or --i2c. Check that it uses that very path. "
               "Our library does not reach a setuid program, one that sudo starts, or a server "
               "that was running already and opens the port for the host, as Wine's does";
    return NULL;
}
