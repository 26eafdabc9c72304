#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/cli/greeting.h"
#include "emu/cli/subcommands.h"
#include "emu/cli/terminal_view.h"
#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"
#include "emu/core/report/explain.h"
#include "emu/tester/page/page.h"
#include "emu/tester/record/heading.h"

#define WAIT_FOR_NEXT_BYTE (100 * MILLISECOND)

enum view_kind { VIEW_WINDOW, VIEW_TERMINAL, VIEW_NONE, VIEW_DEFAULT };

struct run {
    const struct arguments *arguments;
    char *const *host; /* or NULL */
    enum view_kind view;
    bool has_started;
    struct loop loop;
    struct session session;
    struct eeprom_file eeprom;
    struct terminal_view terminal;
    struct recorder *recorder; /* or NULL */
    int64_t last_offset;
    struct machine_time last_byte_at;
};

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && value[0];
}

/* Starting */

static bool open_ports(struct run *run, struct problem *problem)
{
    struct module *module = &run->session.module;
    const char *serial = argument(run->arguments, "serial");
    const char *rfc2217 = argument(run->arguments, "rfc2217");
    const char *control = argument(run->arguments, "control");
    const bool wants_pty = run->host || (!module->setup->tcp_address && !rfc2217 && !serial);
    const bool wants_control = control || run->host || !argument(run->arguments, "json");
    return session_open_ports(&run->session, problem) &&
           (!wants_pty || host_open_port(&run->session.host, problem)) &&
           (!rfc2217 || module_open_rfc2217(module, &run->loop, rfc2217, problem)) &&
           (!serial || module_open_serial(module, &run->loop, serial, problem)) &&
           (!wants_control || session_open_control(&run->session, control, problem));
}

static bool open_driver(struct run *run, struct problem *problem)
{
    const char *text = argument(run->arguments, "scenario-fd");
    int64_t fd = 0;
    if (!text)
        return true;
    if (!parse_number(text, &fd) || fd <= STDERR_FILENO || fd > INT32_MAX || run->host)
        return FAIL(problem, "--scenario-fd needs a descriptor's number, and no host command");
    return session_open_control(&run->session, NULL, problem) &&
           control_add_driver(&run->session.control, (int)fd, problem);
}

/* Left to choose, it takes the best view that works. */
static bool open_window(struct run *run, struct problem *problem)
{
    if (run->view == VIEW_WINDOW)
        return session_open_window(&run->session, problem);
    if (run->view != VIEW_DEFAULT)
        return true;
    if (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")) {
        run->view = VIEW_WINDOW;
        if (session_open_window(&run->session, problem))
            return true;
        say("%s; going on without it", problem->text);
    }
    const bool interactive = isatty(STDOUT_FILENO) && tcgetpgrp(STDIN_FILENO) == getpgrp();
    run->view = interactive && !argument(run->arguments, "json") ? VIEW_TERMINAL : VIEW_NONE;
    return true;
}

/* A host may then be anywhere, so with a TCP or real serial port the bytes are recorded in place of
 * `spawn`. */
static bool open_recorder(struct run *run, struct problem *problem)
{
    struct module *module = &run->session.module;
    const bool over_tcp = module->tcp.cable || module->rfc2217.cable || module->serial.cable;
    const struct recording recording = {argument(run->arguments, "record"),
                                        over_tcp ? NULL : run->host,
                                        argument(run->arguments, "pty")};
    run->recorder = recording.path ? recorder_open(module, &run->session.host,
                                                   &run->session.observer, &recording, problem)
                                   : NULL;
    return !recording.path || run->recorder;
}

/* Steps come only through a control socket, so with none nobody may be left to read the film. */
static void stop_unread_film(struct run *run)
{
    struct module *module = &run->session.module;
    if (run->session.control.path || run->recorder || run->view == VIEW_TERMINAL ||
        argument(run->arguments, "film"))
        return;
    film_start(&module->film, &module->device, FILM_OFF);
    module->device.listener.wants_received = module->observer_count > 0;
}

static bool start(struct run *run, struct problem *problem)
{
    const bool json = argument(run->arguments, "json");
    const char *trace = argument(run->arguments, "trace");
    const char *film = argument(run->arguments, "film");
    if ((film && !file_can_be_written(film, problem)) || !open_ports(run, problem) ||
        !open_driver(run, problem) ||
        (trace && !trace_open(&run->session.trace, &run->session.module, trace, problem)) ||
        (!run->host && !open_recorder(run, problem)))
        return false;
    module_set_clock(&run->session.module, MACHINE_ALONE);
    if (!open_window(run, problem))
        return false;
    stop_unread_film(run);
    const bool in_terminal = run->view == VIEW_TERMINAL;
    if (json)
        greet_program(&run->session);
    if (in_terminal && !terminal_view_open(&run->terminal, &run->session, problem))
        return false;
    if (!json && !run->host)
        greet_person(&run->session);
    if (in_terminal && run->host)
        host_prepare_for_console(&run->session.host, false, true);
    const struct launch launch = {.arguments = run->host,
                                  .keep_output = in_terminal,
                                  .keeps_own_errors = in_terminal && !isatty(STDERR_FILENO),
                                  .give_terminal = !in_terminal,
                                  .without_input = in_terminal && isatty(STDIN_FILENO)};
    /* A host that cannot start must not cost the user an earlier recording. */
    return !run->host ||
           (host_start(&run->session.host, launch, problem) && open_recorder(run, problem));
}

/* Running */

/* A warning that the next byte could reword waits a moment for it. */
static struct machine_time announce(struct run *run)
{
    struct device *device = &run->session.module.device;
    if (device->warnings.count + device->hints.count == 0)
        return NO_DEADLINE;
    if (run->last_offset != device->receiver.offset) {
        run->last_offset = device->receiver.offset;
        run->last_byte_at = machine_now();
    }
    const struct machine_time due = machine_time_plus(run->last_byte_at, WAIT_FOR_NEXT_BYTE);
    return announce_warnings(device, has_come(due)) ? due : NO_DEADLINE;
}

static bool goes_on(const struct run *run)
{
    const bool has_lost_driver =
        argument(run->arguments, "scenario-fd") && !run->session.control.driving;
    return !run->loop.stop_signal && !has_lost_driver &&
           (!run->host || run->session.host.process.running) &&
           (run->view != VIEW_WINDOW || run->session.window.running);
}

static int serve(struct run *run)
{
    struct module *module = &run->session.module;
    const struct child *window = &run->session.window;
    while (goes_on(run)) {
        session_turn(&run->session, NEVER,
                     sooner(announce(run), terminal_view_tend(&run->terminal)));
        if (run->recorder)
            recorder_tend(run->recorder);
    }
    module_read_last_bytes(module);
    module_run_until_idle(module);
    /* A host that is cut off has not finished, so a command that it is in is no fault. */
    if (run->host ? !run->session.host.process.running && !run->session.host.process.signal
                  : !module_has_host(module))
        device_end_input(&module->device);
    const char *trouble = host_port_trouble(&run->session.host);
    if (trouble && run->session.host.process.status)
        say("%s", trouble);
    const struct child *host = &run->session.host.process;
    if (run->host && (host->running || host->signal == SIGINT) &&
        (run->loop.stop_signal == SIGINT || host->died_of_ctrl_c))
        return DIE_OF_INTERRUPT;
    if (run->host && !host->running)
        return run->session.host.process.status;
    if (run->loop.stop_signal)
        return run->host ? EXIT_BY_SIGNAL + run->loop.stop_signal : EXIT_FINE;
    if (window->status != 0)
        say("the window ended with status %d", window->status);
    return window->status != 0 ? EXIT_TROUBLE : EXIT_FINE;
}

/* Ending */

static void announce_totals(struct device *device)
{
    const struct warnings *warnings = &device->warnings;
    for (const struct warning *each = warnings->entries; each < warnings->entries + warnings->count;
         each++)
        if (each->announced && each->count > 1)
            say("the warning at offset %" PRId64 " came %" PRId64 " times in all", each->offset,
                each->count);
    announce_warnings(device, true);
}

static bool write_film(struct run *run)
{
    const char *path = argument(run->arguments, "film");
    struct problem problem;
    film_pause(&run->session.module.film);
    return !path || !run->has_started || write_film_file(&run->session.module, path, &problem) ||
           !give_up(&problem);
}

/* A recording must end on a whole screen, and the run may have been stopped in the middle of one.
 */
static bool end_recording(struct run *run)
{
    struct film *film = &run->session.module.film;
    const int64_t stopped_at = film_now(film);
    const struct machine_time deadline = machine_time_in(LONGEST_PAINTING);
    if (!run->session.host.process.running)
        film_pause(film);
    while (reel_at(&film->reel, film->reel.last_whole)->until.time < stopped_at &&
           !has_come(deadline))
        session_turn(&run->session, camera_due(&film->camera), deadline);
    return recorder_close(run->recorder);
}

/* Returns the status that the emulator itself has earned. */
static int finish(struct run *run)
{
    struct module *module = &run->session.module;
    struct device *device = &module->device;
    const bool recorded = !run->recorder || end_recording(run);
    session_stop_host(&run->session);
    module_run_until_idle(module);
    terminal_view_close(&run->terminal);
    const bool filmed = write_film(run);
    session_close(&run->session);
    const bool traced = trace_close(&run->session.trace);
    eeprom_file_close(&run->eeprom, &device->memory);
    announce_totals(device);
    if (!recorded || !filmed || !traced || run->eeprom.failed)
        return EXIT_TROUBLE;
    return argument(run->arguments, "strict") && device->warnings.count ? EXIT_FAILED : EXIT_FINE;
}

static bool check_files(const struct arguments *arguments, struct problem *problem)
{
    const char *eeprom = arguments->setup.eeprom;
    const char *record = argument(arguments, "record");
    char *starting_memory = eeprom && record ? starting_memory_path(record) : NULL;
    const char *const files[] = {eeprom,
                                 record,
                                 starting_memory,
                                 argument(arguments, "trace"),
                                 argument(arguments, "pty"),
                                 argument(arguments, "control"),
                                 argument(arguments, "film")};
    const bool ok = check_distinct_files(files, COUNT_OF(files), problem) &&
                    (!starting_memory || starting_memory_is_free(record, problem));
    free(starting_memory);
    return ok;
}

static int run_module(struct run *run)
{
    const struct arguments *arguments = run->arguments;
    const struct setup *setup = &arguments->setup;
    struct memory memory;
    struct problem problem;
    if (!check_files(arguments, &problem) || !loop_open(&run->loop, &problem) ||
        (setup->eeprom &&
         !eeprom_file_open(&run->eeprom, setup->eeprom, &setup->device, &memory, &problem))) {
        eeprom_file_close(&run->eeprom, &memory);
        return give_up(&problem);
    }
    session_init(&run->session, &run->loop, setup, setup->eeprom ? &memory : NULL);
    if (argument(arguments, "film") || argument(arguments, "record"))
        film_start(&run->session.module.film, &run->session.module.device, FILM_LONG);
    if (setup->eeprom)
        module_keep_memory(&run->session.module, &run->eeprom);
    run->has_started = start(run, &problem);
    const int status = run->has_started ? serve(run) : give_up(&problem);
    const int own_status = finish(run);
    loop_close(&run->loop);
    return status ? status : own_status;
}

static int run(struct arguments *arguments)
{
    static const char *const views[] = {"window", "terminal", "none"};
    const char *view_name = argument(arguments, "view");
    struct problem problem;
    const int view =
        view_name ? names_choose(NAMES_OF(views), view_name, "view", &problem) : VIEW_DEFAULT;
    if (view < 0)
        return usage_error(arguments->subcommand, "%s", problem.text);
    if (arguments->operand_count && !arguments->after_dashes)
        return usage_error(arguments->subcommand, "unexpected %s; %s", arguments->operands[0],
                           model_find(arguments->operands[0]) ? "a model's name goes after --model"
                                                              : "a host command goes after --");
    if (!arguments->operand_count && !argument(arguments, "scenario-fd") &&
        (arguments->after_dashes || arguments->setup.as.count || arguments->setup.i2c_bus))
        return usage_error(
            arguments->subcommand,
            arguments->after_dashes
                ? "the host command after -- is missing"
                : "--as and --i2c reach only a host command: add -- COMMAND, or see orbemu attach");
    static struct run state; /* so that only the pages in use are ever touched */
    state.arguments = arguments;
    state.host = arguments->operand_count ? arguments->operands : NULL;
    state.view = (enum view_kind)view;
    return run_module(&state);
}

const struct subcommand run_subcommand = {
    .name = "run",
    .usage = "[OPTION]... [-- HOST COMMAND...]",
    .summary = "start a module that host programs can attach to",
    .details =
        "Starts a module on a virtual serial port, and shows it. A host command finds the port in\n"
        "$ORBEMU_PORT and the control socket in $ORBEMU_CONTROL; the run then ends with the host,\n"
        "and has its exit status.\n",
    .options =
        (const struct option_help[]){
            {"pty", "LINK", "give the serial port this name, as a symbolic link", 0},
            {"tcp", "[ADDR:]PORT",
             "serve the line as raw TCP, on loopback unless ADDR; 0 picks a port", 0},
            {"rfc2217", "[ADDR:]PORT", "the same, with the port settings of RFC 2217", 0},
            {"serial", "DEVICE", "be the display at the end of this existing serial port", 0},
            {"as", "DEVICE", "let the host command find the port at this path; may be repeated", 0},
            {"i2c", "BUS", "let the host command find the module on /dev/i2c-BUS", 0},
            {"cold-port", NULL, "start the port as Linux leaves a real one: 9600 baud, not raw", 0},
            {"plain-pty", NULL, "load no library into the host command", 0},
            {"control", "SOCKET", "take steps on this Unix socket (see `orbemu ctl`)", 0},
            {"scenario-fd", "N", "for the pytest plugin: take a scenario's steps on this socket",
             0},
            {"real-time", NULL, "with that, keep programs on the machine's clock", 0},
            {"view", "VIEW", "window, terminal or none; the first that works unless given", 0},
            {"json", NULL, "print one line of JSON with the ports, once they are ready", 0},
            {"trace", "FILE", "list all that happens; - is standard error, .jsonl gives JSON", 0},
            {"film", "FILE",
             "at the end, write every screen as one HTML page, or as a GIF for .gif", 0},
            {"record", "FILE", "write the run down as a scenario", 0},
            {"strict", NULL, "exit with status 1 if there was any warning", 0},
            {0},
        },
    .takes_module = true,
    .stops_at_operand = true,
    .run = run,
};
