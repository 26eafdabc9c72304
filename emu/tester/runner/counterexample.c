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
 */
void counterexample_write_opening(struct counterexample *counterexample,
                                  const struct scenario *scenario, struct script_line end,
                                  int repetition, const char *path)
{
    struct problem unused;
    char *own_folder = path_folder(path);
    const char *folder = own_folder;
    for (struct script_line line = script_first(&scenario->script); line.text != end.text;
         line = script_next(line)) {
        struct scanner scanner = scanner_on(line.text, &unused);
        if (scan_at_end(&scanner) || scan_sees(&scanner, "include") || scan_sees(&scanner, "cd"))
            continue;
        const size_t start = counterexample->opening.length;
        add_change_of_folder(&counterexample->opening, folder, script_folder(line));
        folder = script_folder(line);
        add_line(&counterexample->opening, scenario, line, repetition);
        add_origins(counterexample, start, line);
    }
    add_line_place(&counterexample->origins, end);
    free(own_folder);
}

void counterexample_free(struct counterexample *counterexample)
{
    buffer_free(&counterexample->cause);
    buffer_free(&counterexample->moves);
    buffer_free(&counterexample->opening);
    buffer_free(&counterexample->origins);
}
