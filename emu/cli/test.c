#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/cli/subcommands.h"
#include "emu/tester/page/animation.h"
#include "emu/tester/runner/console.h"
#include "emu/tester/runner/finder.h"
#include "emu/tester/runner/gallery.h"
#include "emu/tester/runner/junit.h"
#include "emu/tester/runner/rerun.h"
#include "emu/tester/runner/selection.h"
#include "emu/tester/runner/workers.h"

enum { MOST_JOBS = 256, MOST_RUNS = 10000 };

static int count_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

static bool a_golden_failed(const struct results *results)
{
    for (int i = 0; i < results->count; i++)
        if (results->each[i].parts[PART_GOLDEN].length)
            return true;
    return false;
}

static bool write_files(const struct arguments *arguments, const struct results *results,
                        struct buffer *notes)
{
    const char *out = argument(arguments, "out");
    const char *junit = argument(arguments, "junit");
    const char *film = argument(arguments, "film");
    struct problem problem;
    const bool has_gallery =
        !out || write_gallery(results, out, notes, &problem) || !give_up(&problem);
    const bool has_junit = !junit || write_junit(results, junit, &problem) || !give_up(&problem);
    const bool has_film = !film || write_films(results, film, &problem) || !give_up(&problem);
    if (out && has_gallery && results_count(results, RESULT_FAILED)) {
        char *page = path_join(out, GALLERY_PAGE);
        buffer_printf(notes, "the pictures and films are in %s\n", page);
        free(page);
    } else if (!out && a_golden_failed(results)) {
        buffer_add_text(
            notes, "--out DIR shows the goldens side by side; --update accepts the new ones\n");
    }
    return has_gallery && has_junit && has_film;
}

static bool check_film(const struct arguments *arguments, int runs, struct problem *problem)
{
    const char *path = argument(arguments, "film");
    const char *out = argument(arguments, "out");
    if (!path)
        return true;
    if (!is_gif_name(path) && !path_ends_with(path, ".html"))
        return FAIL(problem, "--film needs a name that ends in .html or .gif, not %s", path);
    if (is_gif_name(path) && runs != 1)
        return FAIL(problem,
                    "a GIF shows one run, and there are %d; name one scenario, or use --filter",
                    runs);
    char *page = out ? path_join(out, GALLERY_PAGE) : NULL;
    const bool ok = (!out || make_folders(out, problem)) &&
                    check_distinct_files((const char *[]){path, page, argument(arguments, "junit")},
                                         3, problem) &&
                    file_can_be_written(path, problem);
    free(page);
    return ok;
}

/* The one run of --debug needs no worker. The result is that of run_in_workers. */
static int run_here(struct results *results, const struct test_options *options,
                    struct problem *problem)
{
    struct loop loop;
    if (!loop_open(&loop, problem))
        return -1;
    run_scenario(results->tests, options, &loop, results->each);
    loop_close(&loop);
    return loop.stop_signal;
}

/* `stopped` is the result of run_in_workers. */
static int exit_status(const struct results *results, int stopped, bool has_written_files)
{
    if (stopped > 0)
        return stopped == SIGINT ? DIE_OF_INTERRUPT : EXIT_BY_SIGNAL + stopped;
    if (stopped || results_count(results, RESULT_BROKEN) || !has_written_files)
        return EXIT_TROUBLE;
    return results_count(results, RESULT_FAILED) ? EXIT_FAILED : EXIT_FINE;
}

static int run_all(const struct arguments *arguments, const struct findings *findings,
                   struct results results, int jobs, const struct test_options *options)
{
    const bool runs_all = !argument(arguments, "filter") && !argument(arguments, "shard");
    struct console console;
    struct problem problem;
    struct buffer notes = {0};
    if (options->debugs && results.count != 1)
        return usage_error(arguments->subcommand,
                           "--debug takes one run, and there are %d; name one scenario, and choose "
                           "a model with --filter",
                           results.count);
    if (!check_film(arguments, results.count, &problem) ||
        (options->out && !out_folder_prepare(options->out, &problem)))
        return give_up(&problem);
    console_start(&console, &results);
    console.holds_back = options->update;
    int stopped = options->debugs ? run_here(&results, options, &problem)
                                  : run_in_workers(&results, jobs, options, &console, &problem);
    if (!stopped && options->update)
        stopped = rerun_with_new_goldens(&results, jobs, options, &problem);
    const int unusable = results_count(&results, RESULT_BROKEN);
    const int not_run = results_count(&results, RESULT_PENDING);
    if (stopped || not_run)
        buffer_printf(&notes, "%s, with %d not run\n",
                      stopped < 0 ? problem.text
                      : stopped   ? "interrupted"
                                  : "stopped at the first failure",
                      not_run);
    else if (!unusable && runs_all) /* what a file with a mistake in it names is not known */
        list_unused_goldens(findings, &results, &notes);
    const bool written = write_files(arguments, &results, &notes);
    console_finish(&console, &notes);
    buffer_free(&notes);
    return exit_status(&results, stopped, written);
}

static int list(const struct results *results)
{
    struct buffer names = {0};
    for (int i = 0; i < results->count; i++) {
        buffer_add_printable(&names, results->tests[i].name, strlen(results->tests[i].name));
        buffer_add_byte(&names, '\n');
    }
    fputs(buffer_text(&names), stdout);
    buffer_free(&names);
    return EXIT_FINE;
}

static bool read_count(const char *text, int64_t most, int *count)
{
    int64_t number = 0;
    const bool ok = parse_number(text, &number) && number >= 1 && number <= most;
    *count = (int)number;
    return ok;
}

static bool read_selection(const struct arguments *arguments, struct selection *selection,
                           struct problem *problem)
{
    const char *repeat = argument(arguments, "repeat");
    const char *shard = argument(arguments, "shard");
    const char *slash = shard ? strchr(shard, '/') : NULL;
    char first[16] = "";
    *selection = (struct selection){argument(arguments, "filter"), 1, 1, 1};
    if (repeat && !read_count(repeat, MOST_RUNS, &selection->repeats))
        return FAIL(problem, "--repeat needs a number from 1 to %d, not %s", MOST_RUNS, repeat);
    if (slash)
        snprintf(first, sizeof first, "%.*s", (int)(slash - shard), shard);
    return !shard ||
           (slash && read_count(slash + 1, MOST_RUNS, &selection->shards) &&
            read_count(first, selection->shards, &selection->shard)) ||
           FAIL(problem, "--shard needs K/N with K from 1 to N, such as 2/3, not %s", shard);
}

/* Takes the number off FILE:LINE, unless a file has that whole name. Gives 0 if there is none. */
static int take_line_number(char *operand)
{
    char *colon = strrchr(operand, ':');
    int line = 0;
    if (!colon || access(operand, F_OK) == 0 || !read_count(colon + 1, INT32_MAX, &line))
        return 0;
    *colon = '\0';
    if (access(operand, F_OK) == 0)
        return line;
    *colon = ':';
    return 0;
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && value[0];
}

static struct test_options read_options(struct arguments *arguments, bool asks_for_window)
{
    const bool debugs = argument(arguments, "debug");
    const bool has_display = is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
    return (struct test_options){
        .update = argument(arguments, "update"),
        .strict = argument(arguments, "strict"),
        .in_window = argument(arguments, "view") ? asks_for_window : debugs && has_display,
        .out = argument(arguments, "out"),
        .film = argument(arguments, "film"),
        .fails_fast = argument(arguments, "fail-fast"),
        .debugs = debugs,
        .debug_line = debugs ? take_line_number(arguments->operands[0]) : 0};
}

static int test(struct arguments *arguments)
{
    static const char *const views[] = {"none", "window"};
    const char *view_name = argument(arguments, "view");
    const char *jobs_text = argument(arguments, "jobs");
    const char *out = argument(arguments, "out");
    struct problem problem;
    int64_t jobs = earlier(count_cores(), MOST_JOBS);
    const int view = view_name ? names_choose(NAMES_OF(views), view_name, "view", &problem) : 0;
    struct selection selection;
    if (view < 0 || !read_selection(arguments, &selection, &problem))
        return usage_error(arguments->subcommand, "%s", problem.text);
    if (jobs_text && (!parse_number(jobs_text, &jobs) || jobs < 1 || jobs > MOST_JOBS))
        return usage_error(arguments->subcommand, "-j needs a number from 1 to %d, not %s",
                           MOST_JOBS, jobs_text);
    if (out && !out[0])
        return usage_error(arguments->subcommand, "--out needs a folder's name");
    if (arguments->operand_count == 0)
        return usage_error(arguments->subcommand, "name the scenario files or folders to run");
    const struct test_options options = read_options(arguments, view == 1);
    if (!options.debugs && take_line_number(arguments->operands[0]))
        return usage_error(arguments->subcommand, "FILE:LINE needs --debug");
    struct findings findings = {0};
    struct results results = {0};
    const int status =
        !find_scenarios(arguments->operands, &findings, &problem) ||
                !select_tests(&findings.scenarios, &selection, &results, &problem)
            ? give_up(&problem)
        : argument(arguments, "list")
            ? list(&results)
            : run_all(arguments, &findings, results, options.in_window ? 1 : (int)jobs, &options);
    results_free(&results);
    findings_free(&findings);
    return status;
}

const struct subcommand test_subcommand = {
    .name = "test",
    .usage = "[OPTION]... PATH...",
    .summary = "run scenario files, and compare golden images",
    .details = "Runs each scenario file, and every .scn file under each folder. A scenario:\n\n"
               "  model VK202-25\n"
               "  spawn ./menu.py $ORBEMU_PORT\n"
               "  expect row 1 \"Main menu\"\n"
               "  press r2c3\n"
               "  expect image settings.png\n"
               "  expect no warnings\n\n"
               "`man orbemu` lists every step.\n",
    .options =
        (const struct option_help[]){
            {"update", NULL, "write the goldens that are missing or differ", 0},
            {"debug", NULL, "stop at the failure, or before FILE:LINE, and try steps at a prompt",
             0},
            {"fail-fast", NULL, "start nothing more after the first failure", 'x'},
            {"list", NULL, "print the names of the runs, and run none", 0},
            {"filter", "TEXT", "run only those with this in their name", 0},
            {"repeat", "N", "run each so many times", 0},
            {"shard", "K/N", "run the K-th of N even shares", 0},
            {"jobs", "N", "run so many at once; one for each core unless given", 'j'},
            {"junit", "FILE", "write the results as JUnit XML", 0},
            {"out", "DIR", "leave the pictures and films of failures there, in " GALLERY_PAGE, 0},
            {"film", "FILE", "keep the films of passes too: a page for .html, or one run for .gif",
             0},
            {"strict", NULL, "fail a scenario that has any warning", 0},
            {"view", "window|none", "watch the scenarios run, slowly and one at a time", 0},
            {0},
        },
    .run = test,
};
