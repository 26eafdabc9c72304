#include "emu/tester/runner/rerun.h"

#include <stdlib.h>
#include <string.h>

#include "emu/tester/runner/file_set.h"
#include "emu/tester/runner/workers.h"

static bool names_any(const struct result *result, enum result_part part,
                      const struct file_set *files)
{
    for (const char *path = NULL; (path = result_next_path(result, part, path));)
        if (file_set_has(files, path))
            return true;
    return false;
}

/* Another scenario that wrote the golden; or NULL. */
static const char *find_rival(const struct results *results, int index, const char *golden)
{
    struct file_set file = {0};
    const char *rival = NULL;
    file_set_add(&file, golden);
    for (int i = 0; i < results->count; i++)
        if (i != index && names_any(&results->each[i], PART_WRITTEN, &file))
            rival = results->tests[i].name;
    file_set_free(&file);
    return rival;
}

/* Leaves what is to be freed in `second`. */
static void take_failure(struct results *results, int index, struct result *second)
{
    const char *golden = result_text(second, PART_GOLDEN);
    const char *rival = find_rival(results, index, golden);
    struct result first = results->each[index];
    result_swap_part(&first, second, PART_UPDATED);
    result_swap_part(&first, second, PART_WRITTEN);
    if (rival) {
        second->status = RESULT_BROKEN;
        buffer_truncate(&second->parts[PART_HEADLINE], 0);
        buffer_printf(&second->parts[PART_HEADLINE],
                      "%s and %s want different %s in %s; give each a file of its own, as "
                      "with $ORBEMU_MODEL in its name",
                      results->tests[index].name, rival,
                      second->parts[PART_ACTUAL_FILM].length ? "films" : "pictures", golden);
    } else {
        buffer_add_text(&second->parts[PART_UPDATED],
                        golden[0] ? "but that golden does not hold when the scenario is run again; "
                                    "mask what differs from run to run\n"
                                  : "but the scenario fails when it is run again\n");
        buffer_add_text(&second->parts[PART_UPDATED], result_text(second, PART_ADVICE));
    }
    results->each[index] = *second;
    *second = first;
}

int rerun_with_new_goldens(struct results *results, int jobs, const struct test_options *options,
                           struct problem *problem)
{
    const size_t most = (size_t)results->count;
    const struct test_options plain = {
        .strict = options->strict, .out = options->out, .film = options->film};
    struct results again = {must_calloc(most, sizeof(struct test_case)),
                            must_calloc(most, sizeof(struct result)), .count = 0};
    int *indices = must_calloc(most, sizeof *indices);
    struct file_set written = {0};
    for (int i = 0; i < results->count; i++)
        for (const char *path = NULL;
             (path = result_next_path(&results->each[i], PART_WRITTEN, path));)
            file_set_add(&written, path);
    for (int i = 0; i < results->count; i++) {
        if (results->each[i].status == RESULT_PASSED &&
            names_any(&results->each[i], PART_IMAGES, &written)) {
            indices[again.count] = i;
            again.tests[again.count++] = results->tests[i];
        }
    }
    const int stopped = again.count ? run_in_workers(&again, jobs, &plain, NULL, problem) : 0;
    for (int i = 0; i < again.count; i++) {
        if (again.each[i].status == RESULT_FAILED || again.each[i].status == RESULT_BROKEN)
            take_failure(results, indices[i], &again.each[i]);
        result_free(&again.each[i]);
    }
    file_set_free(&written);
    free(indices);
    free(again.each);
    free(again.tests);
    return stopped;
}
