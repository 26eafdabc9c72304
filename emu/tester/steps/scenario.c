#include "emu/tester/steps/scenario.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/core/eeprom/file.h"

bool scenario_step(const struct scenario *scenario, struct script_line line, struct step *step,
                   struct problem *problem)
{
    struct scope scope = scenario->scope;
    scope.folder = script_folder(line);
    return step_parse(line.text, &scope, step, problem);
}

/* The model line */

static bool set_models(struct scenario *scenario, const char *list, int wanted,
                       struct problem *problem)
{
    buffer_truncate(&scenario->models, 0);
    int index = 0;
    do {
        const size_t length = strcspn(list, ",");
        char *name = must_format("%.*s", (int)length, list);
        const struct device_options before = scenario->setup.device;
        const bool ok =
            name[0]
                ? setup_set(&scenario->setup, "model", name, problem)
                : FAIL(problem, "a model's name is missing; write several as A,B, with no blank");
        free(name);
        if (!ok)
            return false;
        const char *known = scenario->setup.device.model->name;
        buffer_add(&scenario->models, known, strlen(known) + 1);
        if (index++ > wanted)
            scenario->setup.device = before;
        list += length;
    } while (*list++);
    return true;
}

static bool set_option(struct scenario *scenario, struct scanner *scanner, const char *name,
                       int model)
{
    struct buffer value = {0};
    const char *option = scanner->token;
    const bool has_value = setup_takes_value(name);
    bool ok = !has_value || scan_argument(scanner, &value);
    scanner->token = has_value ? scanner->token : option;
    if (ok && strcasecmp(name, "model") == 0)
        ok = set_models(scenario, buffer_text(&value), model, scanner->problem) ||
             scan_blame(scanner);
    else if (ok)
        ok = setup_set(&scenario->setup, name, buffer_text(&value), scanner->problem) ||
             scan_blame(scanner);
    buffer_free(&value);
    return ok;
}

static bool parse_options(struct scenario *scenario, struct scanner *scanner, int model)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected a model's name; `orbemu models` lists them");
    if (scanner->at[0] != '-' && !set_option(scenario, scanner, "model", model))
        return false;
    while (!scan_at_end(scanner)) {
        const struct word option = scan_word(scanner, "=");
        if (strncmp(option.text, "--", 2) != 0)
            return scan_fail(scanner,
                             "expected an option that starts with --, such as --font, not %s",
                             option.text);
        scanner->at += *scanner->at == '=';
        if (!set_option(scenario, scanner, option.text + 2, model))
            return false;
    }
    return true;
}

static bool parse_model_line(struct scenario *scenario, int model, struct problem *problem)
{
    const struct script_line line = scenario->model_line = scenario->mistake =
        script_opening(&scenario->script);
    struct scanner scanner = scanner_on(line.text ? line.text : "", problem);
    scenario->first_step = script_first(&scenario->script);
    if (scan_keyword(&scanner, "model")) {
        if (!parse_options(scenario, &scanner, model))
            return false;
        scenario->first_step = script_next(line);
    }
    problem->column = 1;
    return true;
}

/* The surroundings */

static bool mentions(const struct source *source, const char *word)
{
    return memmem(buffer_text(&source->lines), source->lines.length, word, strlen(word));
}

static bool names_folder_or_port(const struct script *script)
{
    for (const struct source *each = script->sources; each; each = each->next)
        if (mentions(each, "ORBEMU_TMP") || mentions(each, "ORBEMU_SPARE_PORT"))
            return true;
    return false;
}

static void resolve_path(struct scenario *scenario, char **path)
{
    struct buffer expanded = {0};
    if (!*path)
        return;
    expand_scenario_variables(*path, &scenario->variables, &expanded);
    free(*path);
    *path = path_join(script_folder(scenario->model_line), buffer_text(&expanded));
    buffer_free(&expanded);
}

static bool prepare(struct scenario *scenario, struct problem *problem)
{
    struct setup *setup = &scenario->setup;
    if (!setup_finish(setup, problem) ||
        (names_folder_or_port(&scenario->script) &&
         !surroundings_reserve(&scenario->surroundings, &scenario->variables, problem)))
        return false;
    variables_add(&scenario->variables, must_format("ORBEMU_MODEL=%s", setup->device.model->name));
    scenario->scope =
        (struct scope){setup->device.model, setup->device.font, .in_scenario = true,
                       .keys = &setup->device.keys, .variables = &scenario->variables};
    resolve_path(scenario, &setup->eeprom);
    resolve_path(scenario, &setup->pty_link);
    memory_init(&scenario->memory, setup->device.model);
    return !setup->eeprom || eeprom_load(setup->eeprom, &setup->device, &scenario->memory, problem);
}

/* The steps */

static bool rehearse(struct scenario *scenario, struct rehearsal *rehearsal,
                     struct problem *problem)
{
    bool ok = true;
    bool has_steps = false;
    for (struct script_line line = scenario->first_step; ok && line.text;
         line = script_next(line)) {
        struct step step;
        scenario->mistake = line;
        ok = scenario_step(scenario, line, &step, problem);
        has_steps = has_steps || (step.kind && step.kind->run != script_steps->run);
        rehearsal->flags |= step.flags;
        if (ok && step_has(&step, STEP_BANS_TEXT))
            buffer_add(&scenario->bans, &step.text, sizeof step.text);
        for (int i = 0; ok && i < step_part_count(&step); i++) {
            const char *path = step_part(&step, i)->path;
            buffer_add(&scenario->goldens, path, path ? strlen(path) + 1 : 0);
        }
        step_free(&step);
    }
    if (!ok || has_steps)
        return ok;
    scenario->mistake = script_first(&scenario->script);
    problem->column = 1;
    return FAIL(problem, "the scenario has no steps, so it would test nothing");
}

static bool check_steps(struct scenario *scenario, struct problem *problem)
{
    struct rehearsal rehearsal = {.bus = scenario->setup.device.bus};
    struct variables so_far = {0};
    variables_copy(&so_far, scenario->variables.each);
    scenario->scope.rehearsal = &rehearsal;
    scenario->scope.variables = &so_far;
    const bool ok = rehearse(scenario, &rehearsal, problem);
    scenario->scope.rehearsal = NULL;
    scenario->scope.variables = &scenario->variables;
    scenario->flags = rehearsal.flags;
    variables_free(&so_far);
    return ok && (!(scenario->flags & STEP_RUNS_PROGRAM) ||
                  surroundings_reserve(&scenario->surroundings, &scenario->variables, problem));
}

static bool read_script(struct scenario *scenario, struct scenario_file *file, const char *path,
                        struct problem *problem)
{
    scenario->script.known = &file->included;
    return script_read(&scenario->script, path, &file->text, &scenario->mistake, problem);
}

bool scenario_parse(struct scenario *scenario, struct scenario_file *file, const char *path,
                    int model, struct problem *problem)
{
    memset(scenario, 0, sizeof *scenario);
    const bool ok = read_script(scenario, file, path, problem) &&
                    parse_model_line(scenario, model, problem) && prepare(scenario, problem) &&
                    check_steps(scenario, problem);
    problem->line = scenario->mistake.number;
    return ok;
}

bool scenario_read_file(const char *path, struct buffer *file, struct problem *problem)
{
    return file_read(path, (size_t)LARGEST_SCENARIO_MIB * MIB, file, problem);
}

void scenario_models(struct scenario_file *file, const char *path, struct buffer *names)
{
    struct scenario *scenario = must_calloc(1, sizeof *scenario);
    struct problem unused;
    if (read_script(scenario, file, path, &unused) && parse_model_line(scenario, 0, &unused))
        buffer_add(names, scenario->models.bytes, scenario->models.length);
    scenario_free(scenario);
    free(scenario);
}

void scenario_free(struct scenario *scenario)
{
    script_free(&scenario->script);
    buffer_free(&scenario->models);
    buffer_free(&scenario->goldens);
    buffer_free(&scenario->bans);
    variables_free(&scenario->variables);
    surroundings_release(&scenario->surroundings);
    setup_free(&scenario->setup);
}
