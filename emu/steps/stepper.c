#include "emu/steps/stepper.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/record/recorder.h"
#include "emu/report/golden.h"
#include "emu/report/snapshot.h"
#include "emu/steps/act.h"
#include "emu/steps/check.h"

#define PATIENCE (2 * SECOND)
#define SETTLING_PATIENCE (10 * SECOND)
#define QUIET (250 * MILLISECOND)
#define QUIET_FOR_GOLDEN (500 * MILLISECOND)
#define LONGEST_JUMP (10 * MINUTE)
#define SLOWEST_HOST_START (5 * SECOND)

static int64_t now(const struct job *job)
{
    return job->stage->rig.device.now;
}

static enum outcome wait_until(struct job *job, int64_t time)
{
    job->wake_at = time;
    return now(job) < time ? JOB_WAITING : JOB_DONE;
}

static enum outcome refuse(struct job *job, const struct problem *problem)
{
    buffer_printf(&job->report, "%s\n", problem->text);
    return JOB_REFUSED;
}

/* With no host, nothing more can happen once the line is idle, unless `within` says to wait. */
static bool has_patience(struct job *job)
{
    const struct rig *rig = &job->stage->rig;
    if (job->step.within < 0 && !rig->live)
        return rig_is_busy(rig);
    return wait_until(job, job->started_at +
                               (job->step.within < 0 ? PATIENCE : job->step.within)) == JOB_WAITING;
}

static enum outcome expect(struct job *job)
{
    struct rig *rig = &job->stage->rig;
    if (job->step.verb == EXPECT_NO_WARNINGS && !rig->live && rig_is_busy(rig))
        return JOB_WAITING;
    const enum verdict verdict = check_expectation(job->stage, &job->step, NULL);
    if (verdict == NOT_YET && has_patience(job))
        return JOB_WAITING;
    if (verdict != HOLDS)
        check_expectation(job->stage, &job->step, &job->report);
    if (job->step.verb == EXPECT_REPLY) {
        buffer_truncate(&rig->unchecked, 0);
        rig->unchecked_overflowed = false;
    }
    return verdict == HOLDS ? JOB_DONE : JOB_FAILED;
}

/* True if the screen, outside the masks, is not as it was at the last look. */
static bool look(struct job *job)
{
    struct frame frame;
    snapshot_frame(&job->stage->rig.device, &frame);
    golden_mask_frame(&frame, &job->step.masks);
    const bool changed = !job->has_looked || memcmp(&frame, &job->frame, sizeof frame) != 0;
    job->frame = frame;
    job->has_looked = true;
    return changed;
}

static enum outcome settle(struct job *job, int64_t quiet, int64_t patience)
{
    const struct rig *rig = &job->stage->rig;
    if (!job->settling) {
        job->settling = true;
        job->settling_since = job->changed_at = now(job);
    }
    /* A host that has not begun has not settled, however still the screen is. */
    const int64_t silence_ends =
        stage_host_is_silent(job->stage) ? job->stage->host_started_at + SLOWEST_HOST_START : 0;
    if (look(job) || job->host_was_silent)
        job->changed_at = now(job);
    job->host_was_silent = silence_ends > now(job);
    if (!rig->live && rig_is_busy(rig))
        return JOB_WAITING;
    if (rig->live && job->changed_at > job->settling_since + patience) {
        buffer_printf(&job->report,
                      "the screen was still changing after %s; mask what moves, or expect text "
                      "instead\n",
                      format_duration(patience).text);
        return JOB_FAILED;
    }
    return wait_until(job, later(job->changed_at + quiet, silence_ends));
}

static enum outcome settle_step(struct job *job)
{
    const int64_t usual = job->stage->rig.live ? QUIET : 0;
    return settle(job, job->step.duration < 0 ? usual : job->step.duration,
                  job->step.within < 0 ? SETTLING_PATIENCE : job->step.within);
}

static bool shows_golden(struct job *job)
{
    snapshot_image(&job->stage->rig.device, job->actual);
    return job->has_golden && golden_matches(job->expected, job->actual, &job->step.masks);
}

static enum outcome update_golden(struct job *job)
{
    const enum outcome outcome =
        settle(job, job->stage->rig.live ? QUIET_FOR_GOLDEN : 0, SETTLING_PATIENCE);
    if (outcome != JOB_DONE || shows_golden(job))
        return outcome;
    struct problem problem;
    char *folder = path_folder(job->step.path);
    const bool saved =
        make_folders(folder, &problem) && png_save(job->step.path, job->actual, &problem);
    free(folder);
    if (saved)
        job->golden_change = job->has_golden ? GOLDEN_REPLACED : GOLDEN_CREATED;
    return saved ? JOB_DONE : refuse(job, &problem);
}

static enum outcome fail_on_image(struct job *job)
{
    const struct step *step = &job->step;
    if (job->has_golden) {
        snapshot_image(&job->stage->rig.device, job->actual);
        buffer_printf(&job->report, "the screen is not as in %s\n", step->path);
        golden_explain(job->expected, job->actual, &step->masks, &job->stage->rig.device,
                       &job->report);
    } else {
        buffer_printf(
            &job->report,
            "the golden image %s does not exist; make it with `orbemu test --update` or the "
            "step `screenshot`, and look at it\n",
            step->path);
    }
    return JOB_FAILED;
}

static enum outcome expect_image(struct job *job)
{
    struct problem problem;
    if (!job->has_looked) {
        job->has_golden = png_load(job->step.path, job->expected, &problem);
        if (!job->has_golden && errno != ENOENT) {
            problem_add(&problem, "%s", job->update ? "; delete it to have it made anew" : "");
            return refuse(job, &problem);
        }
    }
    if (job->has_golden && !job->settling) {
        if (look(job) && shows_golden(job))
            return JOB_DONE;
        if (has_patience(job))
            return JOB_WAITING;
    }
    return job->update ? update_golden(job) : fail_on_image(job);
}

/* What tcdrain waits for: the last byte to have left the host. */
static enum outcome drain(const struct job *job)
{
    const struct rig *rig = &job->stage->rig;
    return rig_host_offset(rig) > rig->device.receiver.offset ? JOB_WAITING : JOB_DONE;
}

/* A held key has work for every 200 ms, so a long jump is made in parts that let others in. */
static enum outcome advance(struct job *job)
{
    struct stage *stage = job->stage;
    const int64_t part = earlier(job->step.duration - job->advanced, LONGEST_JUMP);
    if (stage->recorder && job->advanced == 0)
        recorder_before_step(stage->recorder, &job->step);
    rig_advance(&stage->rig, part);
    job->advanced += part;
    job->wake_at = now(job);
    if (job->advanced < job->step.duration)
        return JOB_WAITING;
    if (stage->recorder)
        recorder_after_step(stage->recorder, &job->step, true);
    return JOB_DONE;
}

static enum outcome perform(struct job *job)
{
    struct stage *stage = job->stage;
    struct problem problem;
    if (job->step.verb == STEP_SEND && stage->rig.live && rig_is_full(&stage->rig))
        return JOB_WAITING;
    if (stage->recorder)
        recorder_before_step(stage->recorder, &job->step);
    const bool ok = act(stage, &job->step, &job->answer, &problem);
    if (stage->recorder)
        recorder_after_step(stage->recorder, &job->step, ok);
    stage->rig.activity += job->step.verb < STEP_SCREEN;
    rig_sync(&stage->rig);
    return ok ? JOB_DONE : refuse(job, &problem);
}

static enum outcome attempt(struct job *job)
{
    struct rig *rig = &job->stage->rig;
    job->wake_at = NEVER;
    switch (job->step.verb) {
    case STEP_WAIT:
        if (!rig->live)
            rig_advance(rig, later(job->started_at + job->step.duration - now(job), 0));
        return rig->live ? wait_until(job, job->started_at + job->step.duration) : JOB_DONE;
    case STEP_ADVANCE:
        return advance(job);
    case STEP_SETTLE:
        return settle_step(job);
    case STEP_DRAIN:
        return drain(job);
    case EXPECT_IMAGE:
        return expect_image(job);
    default:
        return job->step.verb >= EXPECT_ROW ? expect(job) : perform(job);
    }
}

void job_start(struct job *job, struct stage *stage, struct step *step, struct image images[2])
{
    if (step->verb == EXPECT_HOST)
        pty_notice_opens(&stage->pty);
    rig_read_ports(&stage->rig);
    *job = (struct job){.stage = stage,
                        .step = *step,
                        .started_at = stage->rig.device.now,
                        .expected = &images[0],
                        .actual = &images[1]};
    *step = (struct step){0};
}

enum outcome job_poll(struct job *job)
{
    struct rig *rig = &job->stage->rig;
    enum outcome outcome = attempt(job);
    while (outcome == JOB_WAITING && !rig->live) {
        const int64_t before = now(job);
        const int64_t next = earlier(job->wake_at, device_next_time(&rig->device));
        rig_advance(rig, next == NEVER ? 0 : later(next - before, 0));
        if (next == NEVER || now(job) < next) {
            buffer_add_text(&job->report, "the virtual clock cannot go any further\n");
            return JOB_REFUSED;
        }
        outcome = attempt(job);
    }
    return outcome;
}

int64_t job_deadline(const struct job *job)
{
    return job->wake_at == NEVER ? NEVER : job->wake_at - job->stage->rig.clock_offset;
}

void job_free(struct job *job)
{
    step_free(&job->step);
    json_decref(job->answer);
    buffer_free(&job->report);
    job->answer = NULL;
    job->stage = NULL;
}
