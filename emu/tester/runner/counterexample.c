#include "emu/tester/runner/counterexample.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"

char *found_scenario_path(const struct test_case *test, const struct test_options *options)
{
    const char *name = path_name(test->path);
    const int stem = (int)(strlen(name) - (path_ends_with(name, ".scn") ? strlen(".scn") : 0));
    char *file = must_format("%.*s" FOUND_ENDING, stem, name);
    char *own_folder = path_folder(test->path);
    char *path = path_join(options->out ? options->out : own_folder, file);
    free(own_folder);
    free(file);
    return path;
}

static void add_change_of_folder(struct buffer *out, const char *from, const char *to)
{
    char *way = path_between(from, to);
    if (way && way[0]) {
        buffer_add_text(out, "cd ");
        add_quoted_word(out, way);
        buffer_add_byte(out, '\n');
    }
    free(way);
}

/* An option that is added comes before the line's comment. */
static void add_line_with(struct buffer *out, const char *line, const char *more)
{
    struct problem unused;
    struct buffer word = {0};
    struct scanner scanner = scanner_on(line, &unused);
    while (!scan_at_end(&scanner) && scan_argument(&scanner, &word))
        continue;
    buffer_printf(out, "%.*s %s\n", (int)(scanner.at - line), line, more);
    buffer_free(&word);
}

static void add_line(struct buffer *out, const struct scenario *scenario, struct script_line line,
                     int repetition)
{
    struct problem unused;
    struct step step = {0};
    char *more = NULL;
    if (line.text == scenario->model_line.text &&
        scenario->models.length > strlen(buffer_text(&scenario->models)) + 1)
        more = must_format("--model %s", scenario->setup.device.model->name);
    else if (scenario_step(scenario, line, &step, &unused) && step_has(&step, STEP_EXPLORES))
        more = must_format("seed %" PRId64, step.number + repetition);
    if (more)
        add_line_with(out, line.text, more);
    else
        buffer_printf(out, "%s\n", line.text);
    step_free(&step);
    free(more);
}

/* Gives that origin to each line that has been added to the opening since `start`. */
static void add_origins(struct counterexample *counterexample, size_t start,
                        struct script_line line)
{
    for (size_t at = start; at < counterexample->opening.length; at++) {
        if (counterexample->opening.bytes[at] != '\n')
            continue;
        add_line_place(&counterexample->origins, line);
        buffer_add_byte(&counterexample->origins, '\0');
    }
}

/* Included lines are written out in their place, so `cd` has to follow them from folder to folder.
 * Returns the folder after the line. */
static const char *add_line_in_folder(struct buffer *out, const struct scenario *scenario,
                                      struct script_line line, int repetition, const char *folder)
{
    if (!script_has_step(line))
        return folder;
    add_change_of_folder(out, folder, script_folder(line));
    add_line(out, scenario, line, repetition);
    return script_folder(line);
}

static void keep_lines(struct counterexample *counterexample, const struct scenario *scenario,
                       const struct stepper *stepper, struct script_line last, const char *folder)
{
    struct script_line line = script_first(&scenario->script);
    for (; line.text != stepper->walk.line.text; line = script_next(line)) {
        const size_t start = counterexample->opening.length;
        folder = add_line_in_folder(&counterexample->opening, scenario, line, stepper->repetition,
                                    folder);
        add_origins(counterexample, start, line);
    }
    add_line_place(&counterexample->origins, line);
    counterexample->folder_after_opening = must_strdup(folder);
    while (line.text != last.text) {
        line = script_next(line);
        folder = add_line_in_folder(&counterexample->ending, scenario, line, stepper->repetition,
                                    folder);
    }
}

void counterexample_keep(struct counterexample *counterexample, const struct scenario *scenario,
                         const struct stepper *stepper, struct script_line last, const char *path)
{
    const struct own_moves *own = &stepper->own_moves;
    char *folder = path_folder(path);
    counterexample->has_moves = true;
    counterexample->moves_made = stepper->walk.made;
    counterexample->came_later = !stepper->explorer;
    buffer_add(&counterexample->moves, stepper->walk.moves.bytes, stepper->walk.moves.length);
    for (int i = 0; i < own->count; i++)
        own_moves_add(&counterexample->own_moves, own->each[i].line, own->each[i].folder);
    keep_lines(counterexample, scenario, stepper, last, folder);
    free(folder);
}

void counterexample_write(const struct counterexample *counterexample, const struct move *moves,
                          int count, struct buffer *text)
{
    const char *folder = counterexample->folder_after_opening;
    buffer_add_text(text, buffer_text(&counterexample->opening));
    buffer_add_text(text, "\n# The moves that explore found.\n");
    for (const struct move *move = moves; move < moves + count; move++) {
        const char *wanted =
            move->kind == MOVE_OWN ? counterexample->own_moves.each[move->own].folder : folder;
        if (strcmp(wanted, folder) != 0)
            add_change_of_folder(text, folder, wanted);
        folder = wanted;
        add_move_text(text, move, &counterexample->own_moves);
        buffer_add_byte(text, '\n');
    }
    if (counterexample->ending.length == 0)
        return;
    buffer_add_text(text, "\n# The steps after it.\n");
    add_change_of_folder(text, folder, counterexample->folder_after_opening);
    buffer_add_text(text, buffer_text(&counterexample->ending));
}

void counterexample_free(struct counterexample *counterexample)
{
    buffer_free(&counterexample->cause);
    buffer_free(&counterexample->moves);
    own_moves_free(&counterexample->own_moves);
    buffer_free(&counterexample->opening);
    buffer_free(&counterexample->ending);
    free(counterexample->folder_after_opening);
    buffer_free(&counterexample->origins);
}
