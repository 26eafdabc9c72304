#include "emu/tester/runner/selection.h"

#include <stdlib.h>
#include <string.h>

#include "emu/tester/steps/scenario.h"

struct chooser {
    const struct selection *selection;
    struct buffer tests;
    int matches;
};

/* Shards are dealt like cards, so that slow neighbours do not end up in one. */
static void consider(struct chooser *chooser, struct test_case test)
{
    const struct selection *selection = chooser->selection;
    const bool is_chosen = (!selection->filter || strstr(test.name, selection->filter)) &&
                           chooser->matches++ % selection->shards == selection->shard - 1;
    for (int run = 1; is_chosen && run <= selection->repeats; run++) {
        const struct test_case copy = {test.path,
                                       selection->repeats > 1
                                           ? must_format("%s (run %d)", test.name, run)
                                           : must_strdup(test.name),
                                       test.model, run - 1, .file = test.file};
        buffer_add(&chooser->tests, &copy, sizeof copy);
    }
    free(test.name);
}

static void consider_models(struct chooser *chooser, const char *path, struct scenario_file *file)
{
    struct buffer names = {0};
    struct problem problem;
    if (scenario_read_file(path, &file->text, &problem))
        scenario_models(file, path, &names);
    else
        file->read_error = must_strdup(problem.text);
    const char *name = buffer_text(&names);
    const char *end = name + names.length;
    if (name + strlen(name) + 1 >= end)
        consider(chooser, (struct test_case){path, must_strdup(path), .model = 0, .file = file});
    else
        for (int model = 0; name < end; name += strlen(name) + 1)
            consider(chooser, (struct test_case){path, must_format("%s [%s]", path, name),
                                                 .model = model++, .file = file});
    buffer_free(&names);
}

bool select_tests(const struct path_list *scenarios, const struct selection *selection,
                  struct results *results, struct problem *problem)
{
    struct chooser chooser = {.selection = selection};
    struct scenario_file *files = must_calloc((size_t)scenarios->count + 1, sizeof *files);
    for (int i = 0; i < scenarios->count; i++)
        consider_models(&chooser, scenarios->paths[i], &files[i]);
    const size_t count = chooser.tests.length / sizeof(struct test_case);
    *results = (struct results){must_calloc(count + 1, sizeof(struct test_case)),
                                must_calloc(count + 1, sizeof(struct result)), (int)count, files,
                                scenarios->count};
    memcpy(results->tests, buffer_text(&chooser.tests), chooser.tests.length);
    buffer_free(&chooser.tests);
    return chooser.matches > 0 ||
           FAIL(problem, "no scenario has \"%s\" in its name; --list shows the names",
                selection->filter);
}

void results_free(struct results *results)
{
    for (int i = 0; i < results->count; i++) {
        result_free(&results->each[i]);
        free(results->tests[i].name);
    }
    for (int i = 0; i < results->file_count; i++) {
        buffer_free(&results->files[i].text);
        included_files_free(results->files[i].included);
        free(results->files[i].read_error);
    }
    free(results->files);
    free(results->each);
    free(results->tests);
}
