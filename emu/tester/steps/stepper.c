#include "emu/tester/steps/stepper.h"

#include <stdlib.h>
#include <string.h>

#include "emu/core/module/ports.h"
#include "emu/core/module/time.h"

enum outcome wait_until(struct stepper *stepper, int64_t time)
{
    if (film_now(&stepper->module->film) >= time)
        return STEP_DONE;
    stepper->progress.due = earlier(stepper->progress.due, time);
    return STEP_WAITING;
}

int64_t step_timeout(const struct stepper *stepper)
{
    if (stepper->step.within >= 0)
        return stepper->step.within;
    return stepper->timeout ? stepper->timeout : USUAL_TIMEOUT;
}

void *step_state(struct stepper *stepper, size_t size)
{
    if (!stepper->progress.own_state)
        stepper->progress.own_state = must_calloc(1, size);
    return stepper->progress.own_state;
}

void forget_passed_expectations(struct stepper *stepper)
{
    while (stepper->passed_count > 0)
        step_free(&stepper->passed[--stepper->passed_count]);
}

enum outcome done_if(struct stepper *stepper, bool ok)
{
    if (!ok)
        buffer_printf(&stepper->report, "%s\n", stepper->problem.text);
    return ok ? STEP_DONE : STEP_REFUSED;
}

/* Without a host, nobody can be in the middle of painting. */
static void pause_if_alone(struct module *module)
{
    if (!module_is_live(module) && !module_is_busy(module))
        film_pause(&module->film);
}

static enum outcome run_observed(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    const struct step_observer *observer = stepper->observer;
    if (observer->context)
        observer->before(observer->context, step, stepper->progress.attempts == 1);
    const enum outcome outcome =
        step_has(step, STEP_AS_HOST) && stepper->module->cable.is_unplugged
            ? done_if(stepper, FAIL(&stepper->problem, "the cable is unplugged"))
            : step->kind->run(stepper, step);
    if (observer->context)
        observer->after(observer->context, step, outcome);
    return outcome;
}

/* Expectations read on from the moment of an action, and from the end of any other step that acts.
 */
static enum outcome act(struct stepper *stepper)
{
    struct progress *progress = &stepper->progress;
    const struct step_kind *kind = stepper->step.kind;
    if (kind->prepare && !progress->has_begun_action &&
        kind->prepare(stepper, &stepper->step) == STEP_WAITING)
        return STEP_WAITING;
    if (!progress->has_begun_action) {
        progress->has_begun_action = true;
        progress->attempts = 1;
        stepper->has_seen_host |= stepper->module->film.host_byte_count > 0;
        action_begin(stepper);
    }
    const enum outcome outcome = run_observed(stepper);
    module_sync(stepper->module);
    if (outcome == STEP_WAITING)
        return outcome;
    stepper->module->changes++;
    pause_if_alone(stepper->module);
    move_to_present(stepper);
    if (kind->action != ACTION_NONE && stepper->last_action.kind != ACTION_NONE)
        stepper->position = stepper->last_action.position;
    progress->has_acted = true;
    progress->acted_at = film_now(&stepper->module->film);
    scheduler_disturb(&stepper->host->scheduler);
    return outcome;
}

static enum outcome run_step(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    if (!step_has(step, STEP_ACTS))
        return step->kind->run(stepper, step);
    const enum outcome outcome = stepper->progress.has_acted ? STEP_DONE : act(stepper);
    return outcome != STEP_DONE || step_has(step, STEP_IDLES | STEP_IS_HALF_AN_ACTION)
               ? outcome
               : await_reaction(stepper);
}

static enum outcome attempt(struct stepper *stepper)
{
    struct progress *progress = &stepper->progress;
    const bool is_acting = progress->has_begun_action && !step_has(&stepper->step, STEP_IDLES);
    progress->due = NEVER;
    progress->attempts++;
    pause_if_alone(stepper->module);
    if (!is_acting)
        action_follow(stepper);
    stepper->broken_rule = rules_check(stepper, false);
    const enum outcome outcome = stepper->broken_rule ? STEP_FAILED : run_step(stepper);
    if (outcome != STEP_DONE)
        return outcome;
    action_follow(stepper);
    stepper->has_seen_host |= step_has(&stepper->step, STEP_MAY_WAIT) &&
                              !step_has(&stepper->step, STEP_BANS_TEXT) &&
                              stepper->module->film.host_byte_count > 0;
    stepper->broken_rule = rules_check(stepper, false);
    return stepper->broken_rule ? STEP_FAILED : STEP_DONE;
}

void stepper_start(struct stepper *stepper, struct step *step)
{
    struct module *module = stepper->module;
    if (!stepper->drives_programs || module->clock != ON_SCENARIOS_CLOCK)
        module_read_ports(module);
    stepper->step = *step;
    *step = (struct step){0};
    memset(&stepper->progress, 0, sizeof stepper->progress);
    stepper->progress.started = film_moment(&module->film);
    stepper->progress.due = stepper->progress.started.time;
    rewind_views(stepper);
}

static void note_in_film(struct stepper *stepper, enum outcome outcome)
{
    const struct step *step = &stepper->step;
    const struct progress *progress = &stepper->progress;
    const enum step_status status =
        outcome == STEP_DONE || stepper->broken_rule ? STATUS_PASSED : STATUS_FAILED;
    if (step->kind != &closing_step &&
        (stepper->label || !step_has(step, STEP_IS_PLUMBING | STEP_PRINTS | STEP_WATCHES)))
        film_note_step(&stepper->module->film, progress->started,
                       stepper->label ? stepper->label : step->source, status,
                       progress->evidence.is_kept ? progress->evidence.number
                                                  : stepper->position.shot);
}

static enum outcome poll_step(struct stepper *stepper)
{
    struct module *module = stepper->module;
    if (stepper->drives_programs && !scheduler_lets_steps_run(&stepper->host->scheduler))
        return STEP_WAITING;
    enum outcome outcome = attempt(stepper);
    while (outcome == STEP_WAITING && !module_is_live(module)) {
        const int64_t next = earlier(stepper->progress.due, module_next_event(module));
        module_advance(module, next == NEVER ? 0 : later(next - film_now(&module->film), 0));
        if (next == NEVER || film_now(&module->film) < next)
            return done_if(stepper,
                           FAIL(&stepper->problem, "the scenario's clock cannot go any further"));
        outcome = attempt(stepper);
    }
    if (outcome != STEP_WAITING)
        note_in_film(stepper, outcome);
    return outcome;
}

enum outcome stepper_poll(struct stepper *stepper)
{
    enum outcome outcome = poll_step(stepper);
    struct step next;
    while (outcome == STEP_DONE && stepper->explorer && !host_has_died(stepper->host)) {
        stepper_end_step(stepper);
        if (!explorer_next_step(stepper, &next))
            break;
        stepper_start(stepper, &next);
        stepper->label = NULL;
        outcome = poll_step(stepper);
    }
    return outcome;
}

int64_t stepper_due(const struct stepper *stepper)
{
    return stepper->step.kind ? stepper->progress.due : NEVER;
}

void stepper_end_step(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    if (step->kind && step->kind->end && stepper->progress.own_state)
        step->kind->end(stepper->progress.own_state);
    free(stepper->progress.own_state);
    stepper->progress.own_state = NULL;
    if (step_has(step, STEP_HAS_GOLDEN))
        forget_passed_expectations(stepper);
    if (stepper->passed_count == MOST_PASSED_EXPECTATIONS) {
        step_free(&stepper->passed[0]);
        memmove(stepper->passed, stepper->passed + 1,
                (size_t)--stepper->passed_count * sizeof *step);
    }
    if (step->kind && step->kind->check && step_has(step, STEP_READS_FILM) &&
        !step_has(step, STEP_HAS_GOLDEN)) {
        stepper->passed[stepper->passed_count++] = *step;
        stepper->step = (struct step){0};
    }
    step_free(&stepper->step);
    json_decref(stepper->answer);
    buffer_free(&stepper->report);
    stepper->answer = NULL;
    stepper->broken_rule = NULL;
}

void stepper_free(struct stepper *stepper)
{
    stepper_end_step(stepper);
    forget_passed_expectations(stepper);
    rules_free(stepper);
    explorer_free(stepper);
    free(stepper->last_action.device);
    image_free(&stepper->golden.expected);
    image_free(&stepper->golden.actual);
}
