#include "emu/tester/session/driver.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/core/host/adoption.h"

bool driver_start(struct driver *driver, struct stepper *stepper, struct problem *problem)
{
    struct host *host = stepper->host;
    if (!surroundings_reserve(&driver->surroundings, &host->variables, problem))
        return false;
    variables_add(&host->variables,
                  must_format("ORBEMU_MODEL=%s", stepper->module->device.model->name));
    /* We cannot see which steps are to come, so every host is ready for them all. */
    life_begin(stepper, STEP_TYPES | STEP_READS_CONSOLE | STEP_HAS_FILM, false);
    return true;
}

void driver_free(struct driver *driver)
{
    script_free(&driver->included);
    surroundings_release(&driver->surroundings);
}

/* The client's own requests */

static bool parse_variable(struct scanner *scanner, struct step *step)
{
    struct buffer word = {0};
    const bool ok = scan_at_end(scanner) || scan_argument(scanner, &word);
    if (ok && strchr(buffer_text(&word), '='))
        variables_add(&step->settings, must_strdup(buffer_text(&word)));
    buffer_free(&word);
    return ok;
}

static enum outcome prepare(struct stepper *stepper, const struct step *step)
{
    struct adoption_offer offer = {0};
    if (!adoption_prepare(stepper->host, step->settings.each, &offer, &stepper->problem))
        return done_if(stepper, false);
    json_t *variables = json_array();
    for (int i = 0; i < offer.variables.count; i++)
        json_array_append_new(variables, json_from_bytes((const uint8_t *)offer.variables.each[i],
                                                         strlen(offer.variables.each[i])));
    stepper->answer = json_pack("{so si si}", "variables", variables, "input", offer.input,
                                "output", offer.output);
    stepper->expects_a_host = true;
    variables_free(&offer.variables);
    return STEP_DONE;
}

static bool parse_process(struct scanner *scanner, struct step *step)
{
    return scan_number(scanner, "a process", 0, INT32_MAX, &step->number);
}

static enum outcome adopt(struct stepper *stepper, const struct step *step)
{
    adoption_complete(stepper->host, (pid_t)step->number);
    return STEP_DONE;
}

static bool parse_exit(struct scanner *scanner, struct step *step)
{
    return parse_process(scanner, step) &&
           scan_number(scanner, "a status", 0, UINT16_MAX, &step->count);
}

static enum outcome note_exit(struct stepper *stepper, const struct step *step)
{
    adoption_note_exit(stepper->host, (pid_t)step->number, (int)step->count);
    return STEP_DONE;
}

static enum outcome stop_own_host(struct stepper *stepper, const struct step *step)
{
    struct host *host = stepper->host;
    if (host->process.is_adopted)
        return STEP_DONE;
    host->exit_is_expected = host->end_is_noticed;
    host_stop(host, step->within);
    return host_is_being_stopped(host) ? STEP_WAITING : STEP_DONE;
}

/* The host may draw before it is adopted, so the action begins with @prepare. */
static const struct step_kind requests[] = {
    {"@prepare", .flags = STEP_ACTS | STEP_IS_PLUMBING | STEP_IS_HALF_AN_ACTION,
     .parse = parse_variable, .run = prepare, .action = ACTION_START},
    {"@adopt", .flags = STEP_IS_PLUMBING, .parse = parse_process, .run = adopt},
    {"@exited", .flags = STEP_IS_PLUMBING, .parse = parse_exit, .run = note_exit},
    {"@stop", .flags = STEP_IS_PLUMBING, .run = stop_own_host},
};

static bool parse_request(const char *line, const struct scope *scope, struct step *step,
                          struct problem *problem)
{
    struct scanner scanner = {line, line, line, problem, scope};
    *step = step_of_kind(&closing_step);
    if (scan_keyword(&scanner, "@close"))
        return scan_finish(&scanner);
    const int index = scan_choice(&scanner, NAMES_OF(requests), "request");
    if (index < 0)
        return false;
    *step = step_of_kind(&requests[index]);
    return (!step->kind->parse || step->kind->parse(&scanner, step)) && scan_finish(&scanner);
}

/* Steps */

static bool parse_step(struct stepper *stepper, const char *line, struct scope scope,
                       struct step *step, struct problem *problem)
{
    scope.may_start_programs = true;
    scope.variables = &stepper->host->variables;
    if (!step_parse(line, &scope, step, problem))
        return false;
    stepper->expects_a_host |= step_has(step, STEP_STARTS_HOST);
    return !step_has(step, STEP_NEEDS_HOST) || stepper->host->life != HOST_NOT_STARTED ||
           FAIL(problem, "no host has been started; `spawn` one first");
}

bool driver_continue(struct driver *driver, struct stepper *stepper, const struct scope *scope,
                     struct step *step, struct problem *problem)
{
    *step = (struct step){0};
    while (driver->line.text && (driver->line = script_next(driver->line)).text) {
        struct scope own = *scope;
        own.folder = script_folder(driver->line);
        const bool ok = parse_step(stepper, driver->line.text, own, step, problem);
        if (!ok) {
            char *where = must_format("%s:%d", driver->line.source->path, driver->line.number);
            problem_within(problem, where);
            free(where);
            driver->line.text = NULL;
        }
        if (!ok || step->kind)
            return ok;
    }
    return true;
}

/* The line becomes a script of its own, as if it stood in a file in the client's folder. */
static bool begin_include(struct driver *driver, const char *line, const char *folder,
                          struct problem *problem)
{
    struct buffer text = {0};
    struct script_line mistake;
    char *path = path_join(folder, "step");
    buffer_add_text(&text, line);
    script_free(&driver->included);
    driver->included = (struct script){0};
    const bool ok = script_read(&driver->included, path, &text, &mistake, problem);
    driver->line = ok ? script_first(&driver->included) : (struct script_line){0};
    buffer_free(&text);
    free(path);
    return ok;
}

bool driver_parse(struct driver *driver, struct stepper *stepper, const char *line,
                  const struct scope *scope, struct step *step, struct problem *problem)
{
    struct scanner scanner = scanner_on(line, problem);
    *step = (struct step){0};
    if (line[0] == '@')
        return parse_request(line, scope, step, problem);
    if (scan_sees(&scanner, "cd"))
        return FAIL(problem,
                    "a test's paths start in its own working folder; use monkeypatch.chdir");
    if (scan_sees(&scanner, "include"))
        return begin_include(driver, line, scope->folder, problem) &&
               driver_continue(driver, stepper, scope, step, problem);
    return parse_step(stepper, line, *scope, step, problem);
}

/* Outcomes */

static void put_first(struct buffer *report, char *text)
{
    char *whole = must_format("%s%s", text, buffer_text(report));
    buffer_truncate(report, 0);
    buffer_add_text(report, whole);
    free(whole);
    free(text);
}

/* Nothing can run a Python test again, so the moves are given as they were made. */
static void add_moves(struct stepper *stepper)
{
    const struct buffer *moves = &stepper->walk.moves;
    buffer_add_text(&stepper->report,
                    "explore cannot shorten its moves under pytest, as it does in a "
                    "scenario file. The steps were:\n");
    for (size_t at = 0; at < moves->length; at += sizeof(struct move)) {
        struct move move;
        memcpy(&move, moves->bytes + at, sizeof move);
        buffer_add_text(&stepper->report, "  ");
        add_move_text(&stepper->report, &move, &stepper->own_moves);
        buffer_add_byte(&stepper->report, '\n');
    }
}

enum outcome driver_judge(struct driver *driver, struct stepper *stepper, enum outcome outcome)
{
    struct host *host = stepper->host;
    const bool was_sound = outcome == STEP_DONE || outcome == STEP_WAITING;
    const enum outcome check = was_sound && !step_has(&stepper->step, STEP_IS_HALF_AN_ACTION)
                                   ? life_check(stepper)
                                   : STEP_DONE;
    outcome = check == STEP_DONE ? outcome : check;
    if (outcome == STEP_DONE && step_has(&stepper->step, STEP_AWAITS_EXIT | STEP_ENDS_HOST) &&
        !step_has(&stepper->step, STEP_STARTS_HOST))
        host->end_is_noticed = true;
    if (outcome == STEP_DONE || outcome == STEP_WAITING)
        return outcome;
    if (stepper->broken_rule)
        put_first(&stepper->report, must_format("this broke: %s\n", stepper->broken_rule->text));
    if (driver->line.text)
        put_first(&stepper->report, must_format("%s:%d: %s\n", driver->line.source->path,
                                                driver->line.number, driver->line.text));
    if (stepper->explorer)
        add_moves(stepper);
    if (outcome == STEP_FAILED)
        host_describe(host, &stepper->report);
    /* One failure is told once, so that the test's end does not fail for it again. */
    explorer_free(stepper);
    rules_relax(&stepper->rules);
    host_forget_trouble(host);
    driver->line.text = NULL;
    return outcome;
}

void driver_complete_answer(struct driver *driver, struct stepper *stepper, json_t *answer)
{
    struct host *host = stepper->host;
    if (host->notes.length)
        json_object_set_new(answer, "notes", json_from_text(buffer_text(&host->notes)));
    if (host->end_is_noticed && host->process.is_adopted && !host->process.running)
        json_object_set_new(answer, "ended", json_integer(host->process.leader));
    buffer_truncate(&host->notes, 0);
    driver->answered_at = film_now(&stepper->module->film);
}
