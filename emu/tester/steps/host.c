/* The program under test. */
#include "emu/tester/steps/stepper.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "emu/core/module/ports.h"

/* Ours have no value until the host starts. */
static const char *look_up_environment(void *context, const char *name)
{
    struct scanner *scanner = context;
    const char *value = variables_get(scanner->scope->variables, name);
    if (is_our_variable(name))
        return NULL;
    if (!value)
        scan_fail(scanner, "$%.60s is not set; put the word in quotes to pass it on as it is",
                  name);
    return value;
}

static bool is_shell_operator(const char *word)
{
    static const char *const operators[] = {"|", "||", "&",  "&&", ";",
                                            "<", ">",  ">>", "2>", "2>&1"};
    return names_find(NAMES_OF(operators), word) >= 0;
}

static char *parse_argument(struct scanner *scanner, const char *verb)
{
    struct buffer word = {0};
    struct buffer expanded = {0};
    scanner->problem->column = 0;
    const bool read = scan_argument(scanner, &word);
    const bool quoted = (size_t)(scanner->at - scanner->token) != word.length;
    if (read && !quoted && is_shell_operator(buffer_text(&word)))
        scan_fail(scanner, "%s uses no shell; for %s, write: %s sh -c \"...\"", verb,
                  buffer_text(&word), verb);
    else if (read && !quoted)
        expand_variables(buffer_text(&word), look_up_environment, scanner, &expanded);
    else
        expand_scenario_variables(buffer_text(&word), scanner->scope->variables, &expanded);
    char *argument = scanner->problem->column ? NULL : must_strdup(buffer_text(&expanded));
    buffer_free(&word);
    buffer_free(&expanded);
    return argument;
}

static bool is_assignment(const char *word)
{
    return variable_name_length(word) > 0 && word[variable_name_length(word)] == '=';
}

/* The assignments go into `settings`, and the words from the first other one on into `arguments`.
 */
static bool parse_words(struct scanner *scanner, struct step *step)
{
    step->arguments = must_calloc(strlen(scanner->at) / 2 + 2, sizeof(char *));
    for (char **next = step->arguments; !scan_at_end(scanner);) {
        char *word = parse_argument(scanner, step->kind->words);
        if (!word)
            return false;
        if (next == step->arguments && is_assignment(word))
            variables_add(&step->settings, word);
        else
            *next++ = word;
    }
    return true;
}

static bool parse_command(struct scanner *scanner, struct step *step)
{
    return parse_words(scanner, step) &&
           (step->arguments[0] ||
            scan_fail(scanner, "expected the %s command",
                      step_has(step, STEP_STARTS_HOST) ? "host's" : "helper's"));
}

static const char too_many_services[] = "a scenario may have %d services at most";

static bool parse_service(struct scanner *scanner, struct step *step)
{
    struct rehearsal *rehearsal = scanner->scope->rehearsal;
    if (!rehearsal || ++rehearsal->services <= MOST_SERVICES)
        return parse_command(scanner, step);
    problem_set(scanner->problem, too_many_services, MOST_SERVICES);
    return blame_step(scanner);
}

static bool parse_env(struct scanner *scanner, struct step *step)
{
    if (!parse_words(scanner, step))
        return false;
    if (step->arguments[0] || !step->settings.count)
        return scan_fail(scanner, "expected NAME=VALUE; put a value with blanks in quotes");
    if (scanner->scope->rehearsal)
        variables_copy(scanner->scope->variables, step->settings.each);
    return true;
}

static enum outcome env(struct stepper *stepper, const struct step *step)
{
    variables_copy(&stepper->host->variables, step->settings.each);
    return STEP_DONE;
}

static struct launch launch_of(const struct step *step)
{
    return (struct launch){.arguments = step->arguments,
                           .variables = step->settings.each,
                           .folder = step->folder,
                           .keep_output = true,
                           .without_input = true};
}

static enum outcome fail_to_start(struct stepper *stepper)
{
    buffer_printf(&stepper->report, "%s\n", stepper->problem.text);
    return STEP_FAILED;
}

static enum outcome stop(struct stepper *stepper, const struct step *step)
{
    host_stop(stepper->host, step->within);
    return host_is_being_stopped(stepper->host) ? STEP_WAITING : STEP_DONE;
}

static enum outcome await_last_hosts_end(struct stepper *stepper, struct step *step)
{
    return stepper->host->process.running
               ? wait_until(stepper, stepper->progress.started.time + TIME_FOR_HOST)
               : stop(stepper, step);
}

static enum outcome spawn(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    if (host->process.running)
        return done_if(stepper, FAIL(&stepper->problem,
                                     "a host is still running; `stop` it, or `expect exit` first"));
    return host_has_died(host) || host_start(host, launch_of(step), &stepper->problem)
               ? STEP_DONE
               : fail_to_start(stepper);
}

static enum outcome exec(struct stepper *stepper, const struct step *step)
{
    struct child *helper = &stepper->host->helper;
    const int64_t limit = later(stepper->timeout, TIME_FOR_HELPER);
    if (stepper->progress.is_first_run &&
        !host_start_helper(stepper->host, launch_of(step), &stepper->problem))
        return fail_to_start(stepper);
    if (helper->running &&
        wait_until(stepper, stepper->progress.started.time + limit) == STEP_WAITING)
        return STEP_WAITING;
    if (helper->running)
        buffer_printf(&stepper->report,
                      "the helper was still running after %s; a `timeout` gives it longer\n",
                      format_span(limit).text);
    else if (helper->group)
        buffer_printf(&stepper->host->notes,
                      "note: %s left a process running, which was ended with it; `service` starts "
                      "one that lasts as long as the scenario\n",
                      step->arguments[0]);
    child_kill(helper);
    module_read_ports(stepper->module);
    if (helper->status != 0)
        describe_child(helper, "helper", &stepper->report);
    return helper->status == 0 ? STEP_DONE : STEP_FAILED;
}

/* It is over when the service first waits, and so is ready for its clients. */
static enum outcome service(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    if (stepper->progress.is_first_run && host->service_count == MOST_SERVICES)
        return done_if(stepper, FAIL(&stepper->problem, too_many_services, MOST_SERVICES));
    if (stepper->progress.is_first_run &&
        !host_start_service(host, launch_of(step), &stepper->problem))
        return fail_to_start(stepper);
    return scheduler_is_at_rest(&host->scheduler)
               ? STEP_DONE
               : wait_until(stepper, stepper->progress.started.time + step_timeout(stepper));
}

static const struct {
    const char *name;
    int number;
} signals[] = {{"HUP", SIGHUP},   {"INT", SIGINT},     {"QUIT", SIGQUIT}, {"ABRT", SIGABRT},
               {"KILL", SIGKILL}, {"USR1", SIGUSR1},   {"USR2", SIGUSR2}, {"PIPE", SIGPIPE},
               {"ALRM", SIGALRM}, {"TERM", SIGTERM},   {"CONT", SIGCONT}, {"STOP", SIGSTOP},
               {"TSTP", SIGTSTP}, {"WINCH", SIGWINCH}, {"PWR", SIGPWR}};

static bool parse_signal(struct scanner *scanner, struct step *step)
{
    if (!scan_at_end(scanner) && strncasecmp(scanner->at, "SIG", strlen("SIG")) == 0)
        scanner->at += strlen("SIG");
    step->number = scan_choice(scanner, NAMES_OF(signals), "signal");
    return step->number >= 0;
}

static enum outcome send_signal(struct stepper *stepper, const struct step *step)
{
    const struct child *host = &stepper->host->process;
    if (host->running && kill(host->group, signals[step->number].number) == 0)
        return STEP_DONE;
    buffer_add_text(&stepper->report, "the host is no longer running\n");
    return STEP_FAILED;
}

static bool parse_exit(struct scanner *scanner, struct step *step)
{
    return scan_number(scanner, "an exit status", 0, UINT8_MAX, &step->number);
}

static enum verdict check_exit(const struct step *step, const struct view *seen, struct buffer *why)
{
    const int status = seen->state->circumstances.exit_status;
    if (status == STILL_RUNNING)
        return holds_if(false, why, "the host is still running");
    return holds_if(status == step->number, why, "the host's exit status is %d, not %d", status,
                    (int)step->number) == HOLDS
               ? HOLDS
               : CANNOT_HOLD;
}

static bool parse_attach(struct scanner *scanner, struct step *step)
{
    if (scanner->scope->in_scenario)
        return scan_fail(scanner, "attach works on the control socket only; a scenario has spawn");
    while (!scan_at_end(scanner)) {
        if (!scan_argument(scanner, &step->bytes))
            return false;
        buffer_add_byte(&step->bytes, '\0');
    }
    return true;
}

static enum outcome attach(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    const struct module *module = stepper->module;
    struct fixed_paths paths = {0};
    struct buffer list = {0};
    bool ok = host_open_port(host, &stepper->problem);
    for (size_t at = 0; ok && at < step->bytes.length;
         at += strlen(buffer_text(&step->bytes) + at) + 1)
        ok = fixed_paths_add(&paths, buffer_text(&step->bytes) + at, &stepper->problem);
    ok = ok && describe_module(&host->files, host->control, &paths, &list, &stepper->problem);
    if (ok)
        stepper->answer =
            json_pack("{ss ss ss ss sb}", "port", pty_path(&module->pty), "control", host->control,
                      "folder", host->files.folder->path, "modules", buffer_text(&list), "fixed",
                      paths.count || module->setup->as.count || module->setup->i2c_bus);
    fixed_paths_free(&paths);
    buffer_free(&list);
    return done_if(stepper, ok);
}

const struct step_kind host_steps[] = {
    {"env", "NAME=VALUE...", "Sets variables for the programs that later steps start",
     STEP_FILES_ONLY, .parse = parse_env, .run = env},
    {"spawn", "[NAME=VALUE]... COMMAND...", "Starts the host, in the scenario's folder",
     STEP_ACTS | STEP_FILES_ONLY | STEP_ENDS_HOST | STEP_STARTS_HOST | STEP_RUNS_PROGRAM,
     .parse = parse_command, .run = spawn, .action = ACTION_START, .prepare = await_last_hosts_end},
    {"exec", "[NAME=VALUE]... COMMAND...",
     "Runs a helper to its end while the host goes on. A status other than 0 fails",
     STEP_ACTS | STEP_FILES_ONLY | STEP_RUNS_PROGRAM, .parse = parse_command, .run = exec,
     .action = ACTION_HELPER},
    {"service", "[NAME=VALUE]... COMMAND...",
     "Starts a helper, such as a mock server, that runs beside the host until the end. Its death "
     "fails",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_FILES_ONLY | STEP_RUNS_PROGRAM, .parse = parse_service,
     .run = service},
    {"signal", "NAME", "Sends the host a signal, such as `HUP` or `USR1`",
     STEP_ACTS | STEP_FILES_ONLY | STEP_NEEDS_HOST, .parse = parse_signal, .run = send_signal,
     .action = ACTION_SIGNAL},
    {"stop", "[within DURATION]",
     "Sends the host SIGTERM, and SIGKILL after 1 s or that long. A crash fails",
     STEP_ACTS | STEP_MAY_WAIT | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_ENDS_HOST, .run = stop},
    {"expect exit", "N", "The host has ended with that status",
     STEP_MAY_WAIT | STEP_READS_EVENTS | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_AWAITS_EXIT,
     .parse = parse_exit, .run = expect, .check = check_exit},
    {"attach", "[DEVICE]...", NULL, STEP_IS_PLUMBING, .parse = parse_attach, .run = attach},
    {0},
};
