#include "emu/runner/scenario_run.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/report/explain.h"
#include "emu/report/snapshot.h"
#include "emu/runner/failure.h"
#include "emu/session/session.h"
#include "emu/steps/scenario.h"

#define PAUSE_FOR_VIEWER (600 * MILLISECOND)
#define TIME_FOR_HOST (2 * SECOND)

enum { STEPS_BETWEEN_TURNS = 1024, MOST_OUTPUT = 4 * MIB };

struct play {
    struct player *player;
    const char *path;
    struct result *result;
    struct scenario scenario;
    struct session session;
    struct place place;
    bool host_is_ours_to_judge; /* it has been spawned, and its end has not been dealt with */
    bool exit_is_expected;
    bool watching;
    struct buffer last_state;
    struct buffer goldens_seen; /* a second use of one is a comparison, even under --update */
};

static struct buffer *part(struct play *play, enum result_part which)
{
    return &play->result->parts[which];
}

/* Ends the scenario at the current line; `job` may be NULL. Returns false. */
static bool fail(struct play *play, enum result_status status, const char *why,
                 const struct job *job)
{
    const char *step = play->place.text + strspn(play->place.text, " \t");
    play->result->status = status;
    if (status == RESULT_BROKEN) {
        buffer_printf(part(play, PART_HEADLINE), "%s:%d:%d: %.*s", play->path, play->place.number,
                      (int)(step - play->place.text) + 1, (int)strcspn(why, "\n"), why);
        return false;
    }
    buffer_printf(part(play, PART_HEADLINE), "%s:%d: %.200s", play->path, play->place.number, step);
    describe_failure(&play->session.stage, why, job, play->result);
    return false;
}

/* The host */

static bool exit_is_expected(const struct play *play)
{
    enum verb verb = STEP_NOTHING;
    struct place place = scenario_next(&play->scenario, play->place);
    for (; place.text && verb != STEP_SPAWN && verb != STEP_STOP && verb != EXPECT_EXIT;
         place = scenario_next(&play->scenario, place)) {
        struct problem problem;
        struct step step;
        scenario_step(&play->scenario, place, &step, &problem);
        verb = step.verb;
        step_free(&step);
    }
    return verb == EXPECT_EXIT;
}

/* False if the host has died. With no process of it left, the clock is virtual again. */
static bool follow_host(struct play *play)
{
    struct stage *stage = &play->session.stage;
    const bool has_ended = play->host_is_ours_to_judge && !stage->host.running;
    if (has_ended) {
        play->host_is_ours_to_judge = false;
        rig_read_last_bytes(&stage->rig);
    }
    if (stage->rig.live && !stage->host.group) {
        rig_read_last_bytes(&stage->rig);
        rig_run_until_idle(&stage->rig);
        rig_set_live(&stage->rig, false);
        if (has_ended && !stage->host.signal)
            device_end_input(&stage->rig.device);
    }
    return !has_ended || stage->host.status == 0 || play->exit_is_expected ||
           fail(play, RESULT_FAILED, "the host died\n", NULL);
}

static bool turn(struct play *play, int64_t deadline)
{
    session_turn(&play->session, deadline);
    return !play->player->loop.stop_signal && follow_host(play);
}

static bool stop_host(struct play *play)
{
    if (play->session.stage.host.running)
        children_check(&play->session.stage.host, &play->session.window);
    if (!follow_host(play))
        return false;
    play->host_is_ours_to_judge = false;
    session_stop_host(&play->session);
    return follow_host(play);
}

static bool spawn_host(struct play *play, const struct step *step)
{
    struct stage *stage = &play->session.stage;
    const int64_t deadline = clock_now() + TIME_FOR_HOST;
    while (stage->host.running && clock_now() < deadline)
        if (!turn(play, deadline))
            return false;
    if (stage->host.running)
        return fail(play, RESULT_BROKEN,
                    "a host is still running; `stop` it, or `expect exit` first", NULL);
    if (!stop_host(play))
        return false;
    struct problem problem;
    const struct launch launch = {.arguments = step->arguments,
                                  .folder = play->scenario.folder,
                                  .keep_output = true,
                                  .without_input = true};
    if (!session_start_host(&play->session, launch, &problem)) {
        problem_add(&problem, "\n");
        return fail(play, RESULT_FAILED, problem.text, NULL);
    }
    rig_set_live(&stage->rig, true);
    play->host_is_ours_to_judge = true;
    play->exit_is_expected = exit_is_expected(play);
    return true;
}

/* The steps */

static void add_output(struct play *play, enum verb verb)
{
    const struct rig *rig = &play->session.stage.rig;
    struct buffer *output = part(play, PART_OUTPUT);
    play->watching = play->watching || verb == STEP_WATCH;
    if (output->length > MOST_OUTPUT)
        return;
    if (verb == STEP_SCREEN)
        explain_screen(output, &rig->device, "");
    if (verb == STEP_STATE || play->watching) {
        struct buffer state = {0};
        add_json_line(&state, snapshot_state(rig));
        if (verb == STEP_STATE || !buffer_equals(&state, &play->last_state))
            buffer_add(output, state.bytes, state.length);
        buffer_free(&play->last_state);
        play->last_state = state;
    }
    if (output->length > MOST_OUTPUT)
        buffer_printf(output, "(no more output is kept: the limit is %d MiB)\n", MOST_OUTPUT / MIB);
}

static bool is_first_use(struct play *play, const char *golden)
{
    char *entry = must_format("\n%s\n", golden);
    const bool first = !strstr(buffer_text(&play->goldens_seen), entry);
    if (first)
        buffer_add_text(&play->goldens_seen, entry);
    free(entry);
    return first;
}

static bool run_job(struct play *play, struct step *step)
{
    struct job job;
    job_start(&job, &play->session.stage, step, play->player->images);
    job.update = play->player->options.update && job.step.verb == EXPECT_IMAGE &&
                 is_first_use(play, job.step.path);
    enum outcome outcome = job_poll(&job);
    while (outcome == JOB_WAITING && turn(play, job_deadline(&job)))
        outcome = job_poll(&job);
    if (outcome == JOB_FAILED || outcome == JOB_REFUSED)
        fail(play, outcome == JOB_FAILED ? RESULT_FAILED : RESULT_BROKEN, buffer_text(&job.report),
             &job);
    else if (outcome == JOB_DONE)
        add_output(play, job.step.verb);
    if (job.golden_change != GOLDEN_KEPT)
        buffer_printf(part(play, PART_UPDATED), "%s %s\n",
                      job.golden_change == GOLDEN_CREATED ? "created" : "updated", job.step.path);
    job_free(&job);
    return outcome == JOB_DONE;
}

static bool pause_for_viewer(struct play *play, int pauses)
{
    const int64_t deadline = clock_now() + pauses * PAUSE_FOR_VIEWER;
    while (play->session.window.running && clock_now() < deadline)
        if (!turn(play, deadline))
            return false;
    return true;
}

static bool run_line(struct play *play)
{
    struct problem problem;
    struct step step;
    bool ok = scenario_step(&play->scenario, play->place, &step, &problem) ||
              fail(play, RESULT_BROKEN, problem.text, NULL);
    const enum verb verb = step.verb;
    if (ok && verb == STEP_SPAWN)
        ok = spawn_host(play, &step);
    else if (ok && verb == STEP_STOP)
        ok = stop_host(play);
    else if (ok && verb != STEP_NOTHING)
        ok = run_job(play, &step);
    step_free(&step);
    if (ok && (play->session.stage.rig.live || play->place.number % STEPS_BETWEEN_TURNS == 0))
        ok = turn(play, 0);
    return ok && pause_for_viewer(play, verb != STEP_NOTHING && verb < STEP_SCREEN);
}

static bool finish(struct play *play)
{
    const struct stage *stage = &play->session.stage;
    struct rig *rig = &play->session.stage.rig;
    /* Expectations that held from the start must not hide a host that dies as it starts. */
    const int64_t deadline = stage->host_started_at + TIME_FOR_HOST - rig->clock_offset;
    while (stage_host_is_silent(stage) && clock_now() < deadline)
        if (!turn(play, deadline))
            return false;
    if (!stop_host(play))
        return false;
    if (!play->player->options.strict)
        return true;
    rig_run_until_idle(rig);
    if (!play->session.stage.host.loop) /* a host that we ended may have been in mid-command */
        device_end_input(&rig->device);
    return rig->device.warnings.count == 0 ||
           fail(play, RESULT_FAILED,
                "after this last step there are warnings, and --strict allows none\n", NULL);
}

static void run_steps(struct play *play)
{
    struct problem problem;
    struct place next = play->place = scenario_first(&play->scenario);
    bool ok = !play->player->options.in_window || session_open_window(&play->session, &problem) ||
              fail(play, RESULT_BROKEN, problem.text, NULL);
    for (ok = ok && pause_for_viewer(play, 1); ok && next.text;
         next = scenario_next(&play->scenario, next)) {
        play->place = next;
        ok = run_line(play);
    }
    if (ok && pause_for_viewer(play, 2) && finish(play))
        play->result->status = RESULT_PASSED;
    else if (play->result->status == RESULT_FAILED)
        pause_for_viewer(play, 4);
}

static void report_mistake(struct play *play, const struct problem *problem)
{
    play->result->status = RESULT_BROKEN;
    if (problem->line == 0) {
        buffer_add_text(part(play, PART_HEADLINE), problem->text);
        return;
    }
    buffer_printf(part(play, PART_HEADLINE), "%s:%d:%d: %s", play->path, problem->line,
                  problem->column, problem->text);
    describe_mistake(scenario_line(&play->scenario, problem->line).text, problem->column,
                     play->result);
}

void play_scenario(struct player *player, const char *path, struct result *result)
{
    const int64_t start = clock_now();
    struct problem problem = {0};
    struct play *play = must_calloc(1, sizeof *play);
    *result = (struct result){.status = RESULT_PENDING};
    play->player = player;
    play->path = path;
    play->result = result;
    if (scenario_load(&play->scenario, path, &problem)) {
        session_init(&play->session, &player->loop, &play->scenario.setup, &play->scenario.memory);
        run_steps(play);
        session_close(&play->session);
        buffer_add(part(play, PART_IMAGES), play->scenario.goldens.bytes,
                   play->scenario.goldens.length);
    } else {
        report_mistake(play, &problem);
    }
    scenario_free(&play->scenario);
    buffer_free(&play->last_state);
    buffer_free(&play->goldens_seen);
    free(play);
    result->duration = clock_now() - start;
}
