#include "emu/tester/runner/scenario_run.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/message.h"
#include "emu/core/module/time.h"
#include "emu/tester/runner/run_result.h"
#include "emu/tester/runner/shrink.h"

#define PAUSE_FOR_VIEWER (600 * MILLISECOND)

enum { STEPS_BETWEEN_TURNS = 1024 };

static bool exit_is_expected(const struct scenario_run *run)
{
    unsigned flags = 0;
    struct script_line line = script_next(run->line);
    for (; line.text && !(flags & (STEP_ENDS_HOST | STEP_AWAITS_EXIT)); line = script_next(line)) {
        struct problem problem;
        struct step step;
        scenario_step(&run->scenario, line, &step, &problem);
        flags = step.flags;
        step_free(&step);
    }
    return flags & STEP_AWAITS_EXIT;
}

static bool host_lives(struct scenario_run *run)
{
    struct stepper *stepper = &run->stepper;
    const enum outcome outcome = life_check(stepper);
    if (outcome == STEP_DONE)
        return true;
    char *why = must_strdup(buffer_text(&stepper->report));
    stepper_end_step(stepper);
    run_fail(run, outcome == STEP_FAILED ? RESULT_FAILED : RESULT_BROKEN, why);
    free(why);
    return false;
}

/* Goes on until a step may run. `due` is the scenario's time, and `deadline` the machine's. */
static bool turn(struct scenario_run *run, int64_t due, struct machine_time deadline)
{
    struct session *session = &run->session;
    do {
        session_turn(session, due, deadline);
        if (session->loop->stop_signal || !host_lives(run))
            return false;
        deadline = is_at_once(deadline) ? NO_DEADLINE : deadline;
    } while (!scheduler_lets_steps_run(&session->host.scheduler));
    return true;
}

static bool is_first_use(struct scenario_run *run, const char *golden)
{
    char *entry = must_format("\n%s\n", golden);
    const bool first = !strstr(buffer_text(&run->goldens_seen), entry);
    if (first)
        buffer_add_text(&run->goldens_seen, entry);
    free(entry);
    return first;
}

/* Takes over the step, and polls it to its end. */
static enum outcome see_through(struct scenario_run *run, struct step *step)
{
    struct stepper *stepper = &run->stepper;
    stepper_start(stepper, step);
    stepper->line = run->line;
    stepper->label = run_label(run, run->line);
    enum outcome outcome = stepper_poll(stepper);
    while (outcome == STEP_WAITING && turn(run, stepper_due(stepper), NO_DEADLINE))
        outcome = stepper_poll(stepper);
    if (outcome == STEP_FAILED || outcome == STEP_REFUSED)
        run_fail(run, outcome == STEP_FAILED ? RESULT_FAILED : RESULT_BROKEN,
                 buffer_text(&stepper->report));
    return outcome;
}

static bool run_step(struct scenario_run *run, struct step *step)
{
    struct host *host = &run->session.host;
    if (step_has(step, STEP_STARTS_HOST))
        host->next_exit_is_expected = exit_is_expected(run);
    else if (step_has(step, STEP_ENDS_HOST) && host->process.running)
        host->crash_is_expected = exit_is_expected(run);
    if (run->options->update && step_has(step, STEP_HAS_GOLDEN) &&
        is_first_use(run, step_part_with(step, STEP_HAS_GOLDEN)->path))
        step->flags |= STEP_UPDATES_GOLDEN;
    const enum outcome outcome = see_through(run, step);
    if (outcome == STEP_DONE)
        run_note_golden(run, &run->stepper.step);
    const bool ok = outcome == STEP_DONE && host_lives(run);
    if (ok)
        run_keep_output(run);
    stepper_end_step(&run->stepper);
    return ok;
}

/* The clock stands meanwhile, so that watching changes no verdict. */
static bool pause_for_viewer(struct scenario_run *run, int pauses)
{
    struct session *session = &run->session;
    const struct machine_time deadline = machine_time_in(pauses * PAUSE_FOR_VIEWER);
    if (run->debugger || !session->window.running || pauses == 0)
        return true;
    session->host.scheduler.is_paused = true;
    scheduler_disturb(&session->host.scheduler);
    while (session->window.running && !has_come(deadline) && !session->loop->stop_signal)
        session_turn(session, NEVER, deadline);
    session->host.scheduler.is_paused = false;
    scheduler_disturb(&session->host.scheduler);
    return !session->loop->stop_signal;
}

/* A scenario that was left before its end has not passed. */
static bool passes_debugger(struct scenario_run *run)
{
    if (!run->debugger)
        return true;
    if (debugger_reach(run->debugger, run->line))
        return !run->session.loop->stop_signal;
    run_quit(run);
    return false;
}

static bool run_line(struct scenario_run *run)
{
    struct problem problem;
    struct step step;
    if (!passes_debugger(run))
        return false;
    bool ok = scenario_step(&run->scenario, run->line, &step, &problem) ||
              run_fail(run, RESULT_BROKEN, problem.text);
    const bool acts = step_has(&step, STEP_ACTS);
    ok = ok && (!step.kind || run_step(run, &step));
    step_free(&step);
    if (ok && (module_follows_machine(&run->session.module) ||
               ++run->steps_done % STEPS_BETWEEN_TURNS == 0))
        ok = turn(run, NEVER, AT_ONCE);
    return ok && pause_for_viewer(run, acts);
}

static bool finish(struct scenario_run *run)
{
    const struct host *host = &run->session.host;
    struct module *module = &run->session.module;
    struct step closing = step_of_kind(&closing_step);
    if (!run_step(run, &closing))
        return false;
    session_stop_host(&run->session);
    if (host_has_died(host))
        buffer_add_text(&run->result->parts[PART_REPORT], "this last step held, but then ");
    if (!host_lives(run))
        return false;
    if (!run->options->strict)
        return true;
    module_run_until_idle(module);
    if (!host->process.loop) /* a host that we ended may have been in mid-command */
        device_end_input(&module->device);
    return module->device.warnings.count == 0 ||
           run_fail(run, RESULT_FAILED,
                    "after this last step there are warnings, and --strict allows none\n");
}

static void tell_whereabouts(struct scenario_run *run, struct whereabouts *own)
{
    const struct stepper *stepper = &run->stepper;
    own->time = film_now(&stepper->module->film);
    if (run->line_told != run->line.text) {
        run->line_told = run->line.text;
        own->detail[0] = '\0';
        snprintf(own->step, sizeof own->step - 1, "line %d: %.90s", run->line.number,
                 script_step_text(run->line));
    }
    if (stepper->explorer && run->moves_told != stepper->walk.made) {
        run->moves_told = stepper->walk.made;
        snprintf(own->detail, sizeof own->detail - 1, "%d of %d moves, %d screens",
                 (int)stepper->walk.made, (int)stepper->explorer->wanted,
                 (int)json_object_size(stepper->explorer->screens));
    }
}

static void after_turn(void *context)
{
    struct scenario_run *run = context;
    if (run->debugger)
        debugger_tend(run->debugger);
    if (run->options->whereabouts)
        tell_whereabouts(run, run->options->whereabouts);
}

/* Under --debug the window is a help, and no reason not to run. */
static bool open_window(struct scenario_run *run, struct problem *problem)
{
    if (session_open_window(&run->session, problem))
        return true;
    if (run->debugger)
        say("going on without a window: %s", problem->text);
    return run->debugger != NULL;
}

static bool open_session(struct scenario_run *run, struct problem *problem)
{
    struct session *session = &run->session;
    struct host *host = &session->host;
    const bool debugs = run->options->debugs;
    const unsigned flags =
        run->scenario.flags | (debugs ? STEP_RUNS_PROGRAM | STEP_READS_CONSOLE : 0U);
    if (debugs && !(run->debugger = debugger_open(session, &run->stepper, &run->scenario,
                                                  run->options->debug_line, problem)))
        return false;
    session->after_turn = after_turn;
    session->turn_context = run;
    variables_copy(&host->variables, run->scenario.variables.each);
    life_begin(&run->stepper, flags, true);
    if (run->options->film)
        film_lengthen(&session->module.film);
    for (size_t at = 0; at < run->scenario.bans.length; at += sizeof(struct wanted_text))
        rules_watch_for(&run->stepper, (const void *)(run->scenario.bans.bytes + at));
    run->scenario.scope.variables = &host->variables;
    return session_open_ports(session, problem) &&
           (!(flags & STEP_RUNS_PROGRAM) ||
            (session_open_control(session, NULL, problem) &&
             (!(flags & STEP_UNPLUGS) || session_keep_port_name(session, problem)))) &&
           (!run->options->in_window || open_window(run, problem));
}

static void run_steps(struct scenario_run *run)
{
    struct problem problem;
    struct script_line next = run->line = run->scenario.first_step;
    bool ok = open_session(run, &problem) || run_fail(run, RESULT_BROKEN, problem.text);
    for (ok = ok && pause_for_viewer(run, 1); ok && next.text; next = script_next(next)) {
        if (!script_has_step(next))
            continue;
        run->line = next;
        ok = run_line(run);
    }
    if (ok && pause_for_viewer(run, 2) && finish(run)) {
        run_pass(run);
    } else if (run->result->status == RESULT_FAILED && !run->has_quit) {
        if (run->debugger)
            debugger_show_failure(run->debugger, run->line, run->result);
        pause_for_viewer(run, 4);
    }
}

void run_scenario_once(const struct test_case *test, const struct test_options *options,
                       struct loop *loop, struct result *result,
                       struct counterexample *counterexample)
{
    struct problem problem = {0};
    struct scenario_run *run = must_calloc(1, sizeof *run);
    *result = (struct result){.status = RESULT_PENDING};
    run->options = options;
    run->test = test;
    run->result = result;
    run->counterexample = counterexample;
    if (test->file->read_error
            ? FAIL(&problem, "%s", test->file->read_error)
            : scenario_parse(&run->scenario, test->file, test->path, test->model, &problem)) {
        session_init(&run->session, loop, &run->scenario.setup, &run->scenario.memory);
        run->stepper = session_stepper(&run->session);
        /* A golden film is of one walk, so --repeat must not give `explore` another. */
        run->stepper.repetition = run->scenario.flags & STEP_HAS_FILM ? 0 : test->repetition;
        run_steps(run);
        buffer_add_text(&result->parts[PART_REPORT], buffer_text(&run->session.host.notes));
        run->session.after_turn = NULL;
        stepper_free(&run->stepper);
        session_close(&run->session);
        if (run->debugger)
            debugger_close(run->debugger);
        if (result->status == RESULT_FAILED && !counterexample->has_moves)
            run_keep_tmp(run);
        buffer_add(&result->parts[PART_IMAGES], run->scenario.goldens.bytes,
                   run->scenario.goldens.length);
    } else {
        run_refuse(run, &problem);
    }
    scenario_free(&run->scenario);
    buffer_free(&run->label);
    buffer_free(&run->last_state);
    buffer_free(&run->goldens_seen);
    free(run);
}

void run_scenario(const struct test_case *test, const struct test_options *options,
                  struct loop *loop, struct result *result)
{
    const struct machine_time start = machine_now();
    struct counterexample counterexample = {0};
    run_scenario_once(test, options, loop, result, &counterexample);
    if (counterexample.has_moves)
        shrink_counterexample(test, options, loop, &counterexample, result);
    counterexample_free(&counterexample);
    result->duration = machine_time_since(start);
}
