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
    const struct device_options *device = &scenario->setup.device;
    const struct step_context context = {device->model, device->font, scenario->folder, true};
    problem->line = place.number;
    return step_parse(place.text, &context, step, problem);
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
    const bool known = names_find(setup_option_names(), name) >= 0;
    bool ok = !known || scan_argument(scanner, &value);
    scanner->token = known ? scanner->token : option;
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

/* What the steps so far will have done, as far as the text tells. */
struct course {
    int steps;
    bool has_spawned;
    struct onewire bus;
};

static bool check_order(struct course *course, const struct step *step, struct problem *problem)
{
    course->steps += step->verb != STEP_NOTHING;
    course->has_spawned = course->has_spawned || step->verb == STEP_SPAWN;
    problem->column = 1 + (int)strspn(step->source, " \t");
    switch (step->verb) {
    case STEP_STOP:
    case EXPECT_EXIT:
        return course->has_spawned || FAIL(problem, "no host has been started; `spawn` one first");
    case STEP_ONEWIRE_ADD:
        return onewire_add(&course->bus, step->rom, 0, problem);
    case STEP_ONEWIRE_SET:
        return onewire_set(&course->bus, step->rom, 0, 0, problem);
    case STEP_ONEWIRE_REMOVE:
        return onewire_remove(&course->bus, step->rom, problem);
    default:
        return true;
    }
}

static bool check_steps(struct scenario *scenario, struct problem *problem)
{
    struct course course = {.bus = scenario->setup.device.bus};
    bool ok = true;
    for (struct place place = scenario_first(scenario); ok && place.text;
         place = scenario_next(scenario, place)) {
        struct step step;
        ok = scenario_step(scenario, place, &step, problem) && check_order(&course, &step, problem);
        if (ok && step.path)
            buffer_add(&scenario->goldens, step.path, strlen(step.path) + 1);
        step_free(&step);
    }
    if (ok && course.steps == 0) {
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
    setup_free(&scenario->setup);
}
