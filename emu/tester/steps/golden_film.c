#include "emu/tester/steps/golden_film.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/encoding.h"
#include "emu/base/file.h"
#include "emu/tester/scenes/compare.h"
#include "emu/tester/scenes/file.h"
#include "emu/tester/steps/explanation.h"
#include "emu/tester/steps/stepper.h"

enum { LONGEST_ACTION = 200 };

/* A program's arguments may be paths that differ from run to run, so only its name is told. A host
 * may even be another program, which is to do as the first did. */
static char *describe_action(const struct step *step)
{
    if (step->kind->action == ACTION_START)
        return must_strdup("spawn");
    struct problem unused;
    struct buffer words = {0};
    struct buffer text = {0};
    const bool runs_program = step_has(step, STEP_RUNS_PROGRAM);
    char *line = runs_program
                     ? must_format("%s %s", step->kind->words, path_name(step->arguments[0]))
                     : must_strdup(step->source);
    struct scanner scanner = scanner_on(line, &unused);
    for (bool ok = true; ok && text.length < LONGEST_ACTION && !scan_at_end(&scanner);) {
        const char *start = scanner.at;
        ok = scan_argument(&scanner, &words);
        buffer_add_text(&text, text.length ? " " : "");
        buffer_add_printable(&text, start, (size_t)earlier(scanner.at - start, LONGEST_ACTION));
    }
    while (text.length && text.bytes[text.length - 1] == ' ')
        buffer_truncate(&text, text.length - 1);
    char *description = must_strdup(buffer_text(&text));
    buffer_free(&words);
    buffer_free(&text);
    free(line);
    return description;
}

void golden_films_note_action(struct stepper *stepper)
{
    struct golden_films *films = &stepper->films;
    struct film *film = &stepper->module->film;
    const struct step *step = &stepper->step;
    if (!films->are_expected || films->actions.count > MOST_SCENES || step_has(step, STEP_IDLES) ||
        (step_has(step, STEP_IS_PLUMBING) && step_has(step, STEP_ASKS_NOTHING)))
        return;
    const struct moment now = film_moment(film);
    scenes_add(&films->actions,
               (struct scene){ACTION_TOPIC, describe_action(step), .time = now.time,
                              .order = now.order, .worked = film->camera.worked,
                              .shot = film->reel.last_whole});
}

void golden_films_free(struct golden_films *films)
{
    scenes_free(&films->actions);
    buffer_free(&films->expected.text);
    buffer_free(&films->actual.text);
    buffer_free(&films->advice);
}

/* The step */

struct film_state {
    struct scenes expected, actual;
    bool exists;
};

static void end_film_step(void *context)
{
    struct film_state *state = context;
    scenes_free(&state->expected);
    scenes_free(&state->actual);
}

static bool read_golden(struct stepper *stepper, const struct buffer *content,
                        struct scenes *scenes)
{
    struct buffer *text = &stepper->films.expected.text;
    struct problem *problem = &stepper->problem;
    if (decode_text(content->bytes, content->length, NULL, text, problem) &&
        scenes_read(scenes, buffer_text(text), problem))
        return true;
    char *where = must_format("%s:%d", stepper->step.path, problem->line);
    problem_within(problem, where);
    free(where);
    return false;
}

/* A file that cannot be read is never replaced, since it may be something else of the user's. */
static enum outcome load_film(struct stepper *stepper, struct step *step)
{
    struct film_state *state = step_state(stepper, sizeof *state);
    struct buffer content = {0};
    const bool updates = step_has(step, STEP_UPDATES_GOLDEN);
    stepper->golden.change = GOLDEN_KEPT;
    buffer_truncate(&stepper->films.expected.text, 0);
    buffer_truncate(&stepper->films.actual.text, 0);
    buffer_truncate(&stepper->films.advice, 0);
    state->exists =
        file_read(step->path, (size_t)LARGEST_FILM_MIB * MIB, &content, &stepper->problem);
    const bool ok =
        state->exists ? read_golden(stepper, &content, &state->expected) : errno == ENOENT;
    buffer_free(&content);
    if (!ok && updates)
        problem_add(&stepper->problem, "; delete it to have it made anew");
    return done_if(stepper, ok);
}

static enum outcome write_film(struct stepper *stepper, const struct step *step, bool exists)
{
    const struct buffer *text = &stepper->films.actual.text;
    char *folder = path_folder(step->path);
    const bool saved = make_folders(folder, &stepper->problem) &&
                       file_write(step->path, text->bytes, text->length, &stepper->problem);
    free(folder);
    if (saved)
        stepper->golden.change = exists ? GOLDEN_REPLACED : GOLDEN_CREATED;
    return done_if(stepper, saved);
}

/* Says why, if they differ. */
static bool is_as_golden(struct stepper *stepper, struct film_state *state,
                         const struct excerpt *excerpt)
{
    struct golden_films *films = &stepper->films;
    const char *path = stepper->step.path;
    struct comparison comparison;
    if (!state->exists) {
        buffer_printf(&stepper->report,
                      "the golden film %s does not exist; make it with `orbemu test --update`, and "
                      "read it\n",
                      path);
        return false;
    }
    if (state->expected.columns != state->actual.columns ||
        state->expected.rows != state->actual.rows) {
        buffer_printf(&stepper->report, "%s is the film of a %dx%d display\n", path,
                      state->expected.columns, state->expected.rows);
        return false;
    }
    scenes_mask(&state->expected, excerpt->masks);
    scenes_compare(&comparison, &state->expected, &state->actual, excerpt);
    if (comparison.count == 0)
        return true;
    const struct scene *about =
        comparison.first.actual ? comparison.first.actual : comparison.first.actual_before;
    if (about)
        keep_evidence(stepper, about->shot);
    explain_differences(&comparison, path, &stepper->report);
    films->expected.line = line_of_difference(&comparison, true);
    films->actual.line = line_of_difference(&comparison, false);
    suggest_masks(&comparison, &films->advice);
    if (!stepper->host->scheduler.time.is_set)
        buffer_add_text(&films->advice, "if the host reads the date, give it one with `clock`\n");
    return false;
}

static enum outcome judge_film(struct stepper *stepper, const struct step *step,
                               const struct excerpt *excerpt)
{
    struct film_state *state = step_state(stepper, sizeof *state);
    if (!scenes_gather(&state->actual, excerpt, &stepper->films.actions, &stepper->problem))
        return done_if(stepper, false);
    scenes_write(&state->actual, &stepper->films.actual.text);
    if (is_as_golden(stepper, state, excerpt))
        return STEP_DONE;
    if (!step_has(step, STEP_UPDATES_GOLDEN))
        return STEP_FAILED;
    buffer_truncate(&stepper->report, 0);
    return write_film(stepper, step, state->exists);
}

static enum outcome expect_film(struct stepper *stepper, const struct step *step)
{
    struct golden_films *films = &stepper->films;
    struct film *film = &stepper->module->film;
    const struct scheduler *scheduler = &stepper->host->scheduler;
    const int64_t end = end_of_answer(stepper, stepper->progress.started.time);
    if (await_film(stepper, end) == STEP_WAITING)
        return STEP_WAITING;
    if (film->first_write.time == NEVER) {
        buffer_add_text(&stepper->report, "the host has written nothing, so there is no film\n");
        return STEP_FAILED;
    }
    const bool has_no_host =
        !stepper->module->cable.has_had_host && !module_is_live(stepper->module);
    const bool has_times =
        has_no_host || (scheduler->time.page && !scheduler->program_off_clock[0] &&
                        !module_follows_machine(stepper->module));
    const struct excerpt excerpt = {film,
                                    later_moment(film->first_write, films->start),
                                    module_is_live(stepper->module) ? end : film_now(film),
                                    &step->masks,
                                    has_times,
                                    has_no_host};
    const enum outcome outcome = judge_film(stepper, step, &excerpt);
    films->start = excerpt.end < film_now(film) ? end_of_instant(excerpt.end) : film_moment(film);
    scenes_free(&films->actions);
    if (outcome == STEP_DONE && step_has(step, STEP_UPDATES_GOLDEN))
        stepper->answer = json_pack("{sb}", "written", stepper->golden.change != GOLDEN_KEPT);
    move_to_present(stepper);
    return outcome;
}

#define FILM_FLAGS (STEP_FILES_ONLY | STEP_HAS_GOLDEN | STEP_HAS_FILM)

const struct step_kind film_steps[] = {
    {"expect film", "FILE [mask COL ROW WIDTH HEIGHT]...",
     "The run is the golden film, from the host's first write or the last such step", FILM_FLAGS,
     .parse = parse_golden, .prepare = load_film, .run = expect_film, .end = end_film_step},
    {"update film", "FILE [mask COL ROW WIDTH HEIGHT]...",
     "Under pytest: does what `expect film` does under `--update`",
     FILM_FLAGS | STEP_UPDATES_GOLDEN, .parse = parse_update, .prepare = load_film,
     .run = expect_film, .end = end_film_step},
    {0},
};
