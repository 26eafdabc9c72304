#include "emu/steps/stepper.h"

#include <stdlib.h>
#include <string.h>

enum outcome wait_until(struct stepper *stepper, int64_t device_time)
{
    if (stepper->module->device.now >= device_time)
        return STEP_DONE;
    stepper->progress.wake_at = earlier(stepper->progress.wake_at, device_time);
    return STEP_WAITING;
}

enum outcome wait_in_film(struct stepper *stepper, int64_t film_time)
{
    return wait_until(stepper, film_time + stepper->module->film.skipped);
}

int64_t stepper_patience(const struct stepper *stepper)
{
    return stepper->patience ? stepper->patience : USUAL_PATIENCE;
}

void forget_guards(struct stepper *stepper)
{
    while (stepper->guard_count > 0)
        step_free(&stepper->guards[--stepper->guard_count]);
}

/* Without a host, nobody can be in the middle of painting. */
static void rest_if_alone(struct module *module)
{
    if (!module_is_live(module) && !module_is_busy(module))
        film_rest(&module->film);
}

enum outcome done_if(struct stepper *stepper, bool ok)
{
    if (!ok)
        buffer_printf(&stepper->report, "%s\n", stepper->problem.text);
    return ok ? STEP_DONE : STEP_REFUSED;
}

static enum outcome attempt(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    const struct step_observer *observer = stepper->observer;
    const bool is_observed = step_has(step, STEP_ACTS) && observer->context;
    stepper->progress.wake_at = NEVER;
    rest_if_alone(stepper->module);
    if (is_observed)
        observer->before(observer->context, step, stepper->progress.attempts == 0);
    stepper->progress.attempts++;
    const enum outcome outcome =
        step_has(step, STEP_AS_HOST) && stepper->module->is_unplugged
            ? done_if(stepper, FAIL(&stepper->problem, "the cable is unplugged"))
            : step->kind->run(stepper, step);
    if (is_observed)
        observer->after(observer->context, step, outcome);
    if (step_has(step, STEP_ACTS) && outcome != STEP_WAITING) {
        stepper->module->activity++;
        scheduler_disturb(&stepper->host->scheduler);
        module_sync(stepper->module);
        rest_if_alone(stepper->module);
        move_to_present(stepper);
    }
    return outcome;
}

void stepper_start(struct stepper *stepper, struct step *step)
{
    struct module *module = stepper->module;
    module_read_ports(module);
    stepper->step = *step;
    *step = (struct step){0};
    memset(&stepper->progress, 0, sizeof stepper->progress);
    stepper->progress.started_at = module->device.now;
    stepper->progress.started = film_moment(&module->film);
    rewind_sights(stepper);
}

static void note_in_film(struct stepper *stepper, enum outcome outcome)
{
    const struct step *step = &stepper->step;
    const struct progress *progress = &stepper->progress;
    if (stepper->label || !step_has(step, STEP_IS_PLUMBING | STEP_PRINTS | STEP_WATCHES))
        film_note_step(&stepper->module->film, progress->started,
                       stepper->label ? stepper->label : step->source,
                       outcome == STEP_DONE ? STATUS_PASSED : STATUS_FAILED,
                       progress->has_evidence ? progress->evidence_number : stepper->place.shot);
}

enum outcome stepper_poll(struct stepper *stepper)
{
    struct module *module = stepper->module;
    enum outcome outcome = attempt(stepper);
    while (outcome == STEP_WAITING && !module_is_live(module)) {
        const int64_t next = earlier(stepper->progress.wake_at, device_next_time(&module->device));
        module_advance(module, next == NEVER ? 0 : later(next - module->device.now, 0));
        if (next == NEVER || module->device.now < next)
            return done_if(stepper,
                           FAIL(&stepper->problem, "the virtual clock cannot go any further"));
        outcome = attempt(stepper);
    }
    if (outcome != STEP_WAITING)
        note_in_film(stepper, outcome);
    return outcome;
}

int64_t stepper_due(const struct stepper *stepper)
{
    return !stepper->step.kind || stepper->progress.wake_at == NEVER
               ? NEVER
               : stepper->progress.wake_at - stepper->module->film.skipped;
}

void stepper_end_step(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    if (step_has(step, STEP_HAS_GOLDEN))
        forget_guards(stepper);
    if (stepper->guard_count == MOST_GUARDS) {
        step_free(&stepper->guards[0]);
        memmove(stepper->guards, stepper->guards + 1,
                (size_t)--stepper->guard_count * sizeof *step);
    }
    if (step_has(step, STEP_READS_FILM) && !step_has(step, STEP_HAS_GOLDEN) && step->kind->check) {
        stepper->guards[stepper->guard_count++] = *step;
        stepper->step = (struct step){0};
    }
    step_free(&stepper->step);
    json_decref(stepper->answer);
    buffer_free(&stepper->report);
    stepper->answer = NULL;
}

void stepper_free(struct stepper *stepper)
{
    stepper_end_step(stepper);
    forget_guards(stepper);
    if (stepper->bans)
        stepper->module->film.reel.forget = NULL;
    free(stepper->bans);
    image_free(&stepper->expected);
    image_free(&stepper->actual);
}
