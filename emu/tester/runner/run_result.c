#include "emu/tester/runner/run_result.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/core/report/snapshot.h"
#include "emu/tester/page/animation.h"
#include "emu/tester/page/page.h"
#include "emu/tester/runner/failure.h"
#include "emu/tester/runner/kept.h"

enum { MOST_OUTPUT = 4 * MIB, SHOWN_LATER_STEPS = 50 };

static struct buffer *part(struct scenario_run *run, enum result_part which)
{
    return &run->result->parts[which];
}

static bool wants_page(const struct scenario_run *run)
{
    return run->options->out || (run->options->film && !is_gif_name(run->options->film));
}

static const char *origin_of(const struct buffer *origins, int number)
{
    const char *origin = buffer_text(origins);
    while (--number > 0 && origin + strlen(origin) < buffer_text(origins) + origins->length)
        origin += strlen(origin) + 1;
    return origin;
}

const char *run_label(struct scenario_run *run, struct script_line line)
{
    buffer_truncate(&run->label, 0);
    if (!wants_page(run))
        return "";
    if (run->test->origins)
        buffer_add_text(&run->label, origin_of(run->test->origins, line.number));
    else
        add_line_place(&run->label, line);
    buffer_printf(&run->label, ": %.300s", script_step_text(line));
    return buffer_text(&run->label);
}

static void keep_film(struct scenario_run *run)
{
    const char *path = run->options->film;
    if (wants_page(run) && (run->result->status == RESULT_FAILED || (path && !is_gif_name(path))))
        add_film_json(part(run, PART_FILM), &run->session.module);
    if (path && is_gif_name(path))
        add_film_gif(part(run, PART_GIF), &run->session.module);
}

/* The film has the steps that ended. This adds the one that did not, and some that never began. */
static void note_unfinished_steps(struct scenario_run *run, struct script_line line)
{
    struct film *film = &run->session.module.film;
    const struct evidence *evidence = &run->stepper.progress.evidence;
    if (log_last(&film->steps).note.step.status != STATUS_FAILED)
        film_note_step(film, film_moment(film), run_label(run, run->line), STATUS_FAILED,
                       evidence->is_kept ? evidence->number : film->reel.end - 1);
    for (int count = 0; count < SHOWN_LATER_STEPS && (line = script_next(line)).text;) {
        if (!script_has_step(line))
            continue;
        film_note_step(film, film_moment(film), run_label(run, line), STATUS_NOT_RUN, 0);
        count++;
    }
}

static void end_headline(struct scenario_run *run, struct script_line line)
{
    add_inclusions(part(run, PART_HEADLINE), line);
    buffer_add_text(part(run, PART_HEADLINE), run->test->name + strlen(run->test->path));
}

void run_keep_tmp(struct scenario_run *run)
{
    char *kept =
        run->options->out && run->scenario.surroundings.tmp.path
            ? keep_folder(run->scenario.surroundings.tmp.path, run->options->out, run->test->name)
            : NULL;
    if (kept)
        buffer_printf(part(run, PART_REPORT), "$ORBEMU_TMP is kept in %s\n", kept);
    free(kept);
}

static void note_counterexample(struct scenario_run *run, const char *why)
{
    const struct stepper *stepper = &run->stepper;
    struct counterexample *counterexample = run->counterexample;
    if (stepper->broken_rule)
        buffer_add_text(&counterexample->cause, stepper->broken_rule->text);
    else
        buffer_printf(&counterexample->cause, "%.*s", (int)strcspn(why, "\n"), why);
    /* A later expectation is the user's own check, and has its own report. */
    const bool may_blame_moves = stepper->explorer || stepper->broken_rule || !stepper->step.kind;
    if (!stepper->walk.line.text || !may_blame_moves || run->test->origins || run->debugger)
        return;
    char *path = found_scenario_path(run->test, run->options);
    counterexample_keep(counterexample, &run->scenario, stepper, run->line, path);
    free(path);
}

/* What `explore` has found is in a file only under --out. */
static void tell_where_rule_broke(struct scenario_run *run, struct script_line line)
{
    struct buffer *report = part(run, PART_REPORT);
    buffer_printf(report, "it broke %s", run->stepper.step.kind->words[0] ? "during" : "after");
    if (!run->test->origins || run->options->out)
        buffer_printf(report, " %s:%d", line.source->path, line.number);
    buffer_printf(report, ": %.200s\n", script_step_text(line));
}

bool run_fail(struct scenario_run *run, enum result_status status, const char *why)
{
    const struct script_line current_line = run->line;
    if (status == RESULT_FAILED)
        note_counterexample(run, why);
    if (run->stepper.broken_rule)
        run->line = run->stepper.broken_rule->line;
    const char *step = script_step_text(run->line);
    run->result->status = status;
    if (status == RESULT_BROKEN) {
        buffer_printf(part(run, PART_HEADLINE), "%s:%d:%d: %.*s", run->line.source->path,
                      run->line.number, (int)(step - run->line.text) + 1, (int)strcspn(why, "\n"),
                      why);
        end_headline(run, run->line);
        return false;
    }
    buffer_printf(part(run, PART_HEADLINE), "%s:%d: %.200s", run->line.source->path,
                  run->line.number, step);
    end_headline(run, run->line);
    if (run->stepper.broken_rule && current_line.text != run->line.text &&
        run->stepper.broken_rule->is_enforced)
        tell_where_rule_broke(run, current_line);
    describe_failure(&run->stepper, why, run->result);
    if (wants_page(run))
        note_unfinished_steps(run, current_line);
    keep_film(run);
    return false;
}

void run_pass(struct scenario_run *run)
{
    run->result->status = RESULT_PASSED;
    keep_film(run);
}

void run_quit(struct scenario_run *run)
{
    run->result->status = RESULT_FAILED;
    run->has_quit = true;
    buffer_printf(part(run, PART_HEADLINE), "%s:%d: the run was ended before this step",
                  run->line.source->path, run->line.number);
}

static void add_rows(struct buffer *output, const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++)
        buffer_printf(output, "|%s|\n", json_string_value(json_array_get(rows, i)));
}

void run_keep_output(struct scenario_run *run)
{
    const struct step *step = &run->stepper.step;
    struct buffer *output = part(run, PART_OUTPUT);
    const bool prints = step_has(step, STEP_PRINTS);
    const bool prints_rows = prints && json_object_size(run->stepper.answer) == 1;
    run->watching = run->watching || step_has(step, STEP_WATCHES);
    if (output->length > MOST_OUTPUT)
        return;
    if (prints_rows)
        add_rows(output, json_object_get(run->stepper.answer, "rows"));
    if (prints != prints_rows || run->watching) {
        struct buffer state = {0};
        add_json_line(&state, snapshot_state(&run->session.module));
        if (prints != prints_rows || !buffer_equals(&state, &run->last_state))
            buffer_add(output, state.bytes, state.length);
        buffer_free(&run->last_state);
        run->last_state = state;
    }
    if (output->length > MOST_OUTPUT)
        buffer_printf(output, "(no more output is kept: the limit is %d MiB)\n", MOST_OUTPUT / MIB);
}

void run_note_golden(struct scenario_run *run, const struct step *step)
{
    step = step_part_with(step, STEP_HAS_GOLDEN);
    if (!step || run->stepper.golden.change == GOLDEN_KEPT)
        return;
    buffer_printf(part(run, PART_UPDATED), "%s %s\n",
                  run->stepper.golden.change == GOLDEN_CREATED ? "created" : "updated", step->path);
    buffer_add(part(run, PART_WRITTEN), step->path, strlen(step->path) + 1);
}

void run_refuse(struct scenario_run *run, const struct problem *problem)
{
    run->result->status = RESULT_BROKEN;
    if (problem->line == 0) {
        buffer_add_text(part(run, PART_HEADLINE), problem->text);
        return;
    }
    buffer_printf(part(run, PART_HEADLINE), "%s:%d:%d: %s", run->scenario.mistake.source->path,
                  problem->line, problem->column, problem->text);
    end_headline(run, run->scenario.mistake);
    describe_mistake(run->scenario.mistake.text, problem->column, run->result);
}
