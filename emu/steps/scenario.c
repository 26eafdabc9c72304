#include "emu/steps/scenario.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/encoding.h"
#include "emu/base/file.h"
#include "emu/eeprom/file.h"

static struct place place_at(const struct scenario *scenario, size_t start, int number)
{
    const bool inside = start < scenario->lines.length;
    return (struct place){inside ? buffer_text(&scenario->lines) + start : NULL, number};
}

static size_t end_of(const struct scenario *scenario, struct place place)
{
    return (size_t)(place.text - buffer_text(&scenario->lines)) + strlen(place.text) + 1;
}

struct place scenario_first(const struct scenario *scenario)
{
    return place_at(scenario, scenario->first_step, scenario->first_step_line);
}

struct place scenario_next(const struct scenario *scenario, struct place place)
{
    return place_at(scenario, end_of(scenario, place), place.number + 1);
}

struct place scenario_line(const struct scenario *scenario, int number)
{
    struct place place = place_at(scenario, 0, 1);
    while (place.text && place.number < number)
        place = scenario_next(scenario, place);
    return place;
}

bool scenario_step(const struct scenario *scenario, struct place place, struct step *step,
                   struct problem *problem)
{
    problem->line = place.number;
    return step_parse(place.text, &scenario->scope, step, problem);
}

static bool split_lines(struct buffer *text, struct problem *problem)
{
    size_t start = 0;
    int number = 1;
    for (size_t at = 0; at < text->length; at++) {
        if (text->bytes[at] == '\n') {
            text->bytes[at] = '\0';
            start = at + 1;
            number++;
        } else if (at - start == LONGEST_LINE) {
            problem->line = number;
            problem->column = 1;
            return FAIL(problem, "the line is longer than the limit of %d bytes; use `send file`",
                        LONGEST_LINE);
        }
    }
    return true;
}

/* The model line */

static bool set_option(struct scenario *scenario, struct scanner *scanner, const char *name)
{
    struct buffer value = {0};
    const char *option = scanner->token;
    const bool has_value = setup_takes_value(name);
    bool ok = !has_value || scan_argument(scanner, &value);
    scanner->token = has_value ? scanner->token : option;
    ok = ok && (setup_set(&scenario->setup, name, buffer_text(&value), scanner->problem) ||
                scan_blame(scanner));
    buffer_free(&value);
    return ok;
}

static bool parse_options(struct scenario *scenario, struct scanner *scanner)
{
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected a model's name; `orbemu models` lists them");
    if (scanner->at[0] != '-' && !set_option(scenario, scanner, "model"))
        return false;
    while (!scan_at_end(scanner)) {
        const struct word option = scan_word(scanner, "=");
        if (strncmp(option.text, "--", 2) != 0)
            return scan_fail(scanner,
                             "expected an option that starts with --, such as --font, not %s",
                             option.text);
        scanner->at += *scanner->at == '=';
        if (!set_option(scenario, scanner, option.text + 2))
            return false;
    }
    return true;
}

static bool load_memory(struct scenario *scenario, struct problem *problem)
{
    const struct setup *setup = &scenario->setup;
    scenario->scope =
        (struct scope){setup->device.model, setup->device.font, scenario->folder, true, NULL};
    memory_init(&scenario->memory, setup->device.model);
    if (!setup->eeprom)
        return true;
    char *path = path_join(scenario->folder, setup->eeprom);
    const bool ok = eeprom_load(path, setup->device.model, &scenario->memory, problem);
    free(path);
    return ok;
}

static bool parse_model_line(struct scenario *scenario, struct problem *problem)
{
    struct place place = place_at(scenario, 0, 1);
    struct scanner scanner = scanner_on("", problem);
    for (; place.text; place = scenario_next(scenario, place)) {
        scanner = scanner_on(place.text, problem);
        if (!scan_at_end(&scanner))
            break;
    }
    scenario->first_step_line = 1;
    problem->line = place.number;
    if (place.text && scan_keyword(&scanner, "model")) {
        if (!parse_options(scenario, &scanner))
            return false;
        scenario->first_step = end_of(scenario, place);
        scenario->first_step_line = place.number + 1;
    }
    problem->column = 1;
    return setup_finish(&scenario->setup, problem) && load_memory(scenario, problem);
}

/* The steps */

static bool check_steps(struct scenario *scenario, struct problem *problem)
{
    struct rehearsal rehearsal = {.bus = scenario->setup.device.bus};
    bool ok = true;
    bool has_steps = false;
    scenario->scope.rehearsal = &rehearsal;
    for (struct place place = scenario_first(scenario); ok && place.text;
         place = scenario_next(scenario, place)) {
        struct step step;
        ok = scenario_step(scenario, place, &step, problem);
        has_steps = has_steps || step.kind;
        if (ok && step_has(&step, STEP_BANS_TEXT))
            buffer_add(&scenario->bans, &step.text, sizeof step.text);
        if (ok && step.path)
            buffer_add(&scenario->goldens, step.path, strlen(step.path) + 1);
        step_free(&step);
    }
    scenario->scope.rehearsal = NULL;
    scenario->has_host = rehearsal.has_host;
    if (ok && !has_steps) {
        problem->line = problem->column = 1;
        return FAIL(problem, "the scenario has no steps, so it would test nothing");
    }
    return ok;
}

bool scenario_parse(struct scenario *scenario, const struct buffer *file, const char *folder,
                    struct problem *problem)
{
    memset(scenario, 0, sizeof *scenario);
    scenario->folder = must_strdup(folder);
    return decode_text(file->bytes, file->length, &scenario->lines, problem) &&
           split_lines(&scenario->lines, problem) && parse_model_line(scenario, problem) &&
           check_steps(scenario, problem);
}

bool scenario_load(struct scenario *scenario, const char *path, struct problem *problem)
{
    memset(scenario, 0, sizeof *scenario);
    struct buffer file = {0};
    char *folder = path_folder(path);
    const bool ok = file_read(path, (size_t)LARGEST_SCENARIO_MIB * MIB, &file, problem) &&
                    scenario_parse(scenario, &file, folder, problem);
    free(folder);
    buffer_free(&file);
    return ok;
}

void scenario_free(struct scenario *scenario)
{
    free(scenario->folder);
    buffer_free(&scenario->lines);
    buffer_free(&scenario->goldens);
    buffer_free(&scenario->bans);
    setup_free(&scenario->setup);
}
