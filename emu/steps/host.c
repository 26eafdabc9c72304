/* The program under test. */
#include "emu/steps/stepper.h"

#include <stdlib.h>
#include <string.h>

#include "emu/language/variables.h"

/* Ours have no value until the host starts. */
static const char *look_up_environment(void *context, const char *name)
{
    struct scanner *scanner = context;
    if (is_our_variable(name))
        return NULL;
    if (!getenv(name))
        scan_fail(scanner, "$%.60s is not set; put the word in quotes to pass it on as it is",
                  name);
    return getenv(name);
}

static bool is_shell_operator(const char *word)
{
    static const char *const operators[] = {"|", "||", "&",  "&&", ";",
                                            "<", ">",  ">>", "2>", "2>&1"};
    return names_find(NAMES_OF(operators), word) >= 0;
}

static char *parse_argument(struct scanner *scanner)
{
    struct buffer word = {0};
    struct buffer expanded = {0};
    scanner->problem->column = 0;
    const bool read = scan_argument(scanner, &word);
    const bool quoted = (size_t)(scanner->at - scanner->token) != word.length;
    if (read && !quoted && is_shell_operator(buffer_text(&word)))
        scan_fail(scanner, "spawn uses no shell; for %s, write: spawn sh -c \"...\"",
                  buffer_text(&word));
    else if (read && !quoted)
        expand_variables(buffer_text(&word), look_up_environment, scanner, &expanded);
    char *argument =
        scanner->problem->column ? NULL : must_strdup(buffer_text(quoted ? &word : &expanded));
    buffer_free(&word);
    buffer_free(&expanded);
    return argument;
}

static bool parse_spawn(struct scanner *scanner, struct step *step)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected the host's command");
    if (scanner->scope->rehearsal)
        scanner->scope->rehearsal->has_host = true;
    step->arguments = must_calloc(strlen(scanner->at) / 2 + 2, sizeof(char *));
    for (char **next = step->arguments; !scan_at_end(scanner); next++) {
        *next = parse_argument(scanner);
        if (!*next)
            return false;
    }
    return true;
}

static enum outcome stop(struct stepper *stepper, const struct step *step)
{
    (void)step;
    host_stop(stepper->host);
    return stepper->host->process.group ? STEP_WAITING : STEP_DONE;
}

static enum outcome spawn(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    if (host->process.running) {
        problem_set(&stepper->problem,
                    "a host is still running; `stop` it, or `expect exit` first");
        return wait_until(stepper, stepper->progress.started_at + TIME_FOR_HOST) == STEP_WAITING
                   ? STEP_WAITING
                   : done_if(stepper, false);
    }
    if (stop(stepper, step) == STEP_WAITING)
        return STEP_WAITING;
    const struct launch launch = {.arguments = step->arguments,
                                  .folder = step->folder,
                                  .keep_output = true,
                                  .without_input = true};
    if (host_has_died(host) || host_start(host, launch, &stepper->problem))
        return STEP_DONE;
    buffer_printf(&stepper->report, "%s\n", stepper->problem.text);
    return STEP_FAILED;
}

static bool parse_exit(struct scanner *scanner, struct step *step)
{
    return scan_number(scanner, "an exit status", 0, UINT8_MAX, &step->number);
}

static enum verdict check_exit(struct stepper *stepper, const struct step *step,
                               const struct device *seen, struct buffer *why)
{
    (void)seen;
    const struct child *host = &stepper->host->process;
    stepper->progress.held_at = film_now(&stepper->module->film);
    if (host->running)
        return holds_if(false, why, "the host is still running");
    return holds_if(host->status == step->number, why, "the host's exit status is %d, not %d",
                    host->status, (int)step->number) == HOLDS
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
    {"spawn", "COMMAND...", "Starts the host, in the scenario's folder",
     STEP_ACTS | STEP_FILES_ONLY | STEP_ENDS_HOST, .parse = parse_spawn, .run = spawn},
    {"stop", "", "Ends the host", STEP_ACTS | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_ENDS_HOST,
     .run = stop},
    {"expect exit", "N", "The host has ended with that status",
     STEP_MAY_WAIT | STEP_FILES_ONLY | STEP_NEEDS_HOST | STEP_AWAITS_EXIT, .parse = parse_exit,
     .run = expect, .check = check_exit},
    {"attach", "[DEVICE]...", "Serves `orbemu attach`; what it gives may change", STEP_IS_PLUMBING,
     .parse = parse_attach, .run = attach},
    {0},
};
