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
        observer->before(observer->context, step, stepper->progress.is_first_run);
    const enum outcome outcome =
        step_has(step, STEP_AS_HOST) && stepper->module->cable.is_unplugged
            ? done_if(stepper, FAIL(&stepper->problem, "the cable is unplugged"))
            : step->kind->run(stepper, step);
    if (observer->context)
        observer->after(observer->context, step, outcome);
    return outcome;
}

static enum outcome act(struct stepper *stepper)
{
    struct progress *progress = &stepper->progress;
    if (progress->is_first_run) {
        stepper->has_seen_host |= stepper->module->film.streams[HOST_BYTES].count > 0;
        action_begin(stepper);
    }
    const enum outcome outcome = run_observed(stepper);
    if (progress->is_first_run)
        action_claim(stepper);
    module_sync(stepper->module);
    if (outcome == STEP_WAITING)
        return outcome;
    stepper->module->changes++;
    pause_if_alone(stepper->module);
    action_end(stepper);
    progress->stage = STAGE_REACTING;
    progress->acted_at = film_now(&stepper->module->film);
    scheduler_disturb(&stepper->host->scheduler);
    return outcome;
}

/* The time that this takes is not the step's own. */
static enum outcome confirm(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    if (!step_has(step, STEP_ACTS) || step_has(step, STEP_IDLES | STEP_ASKS_NOTHING) ||
        !stepper->provisional.asking.question.step)
        return STEP_DONE;
    stepper->progress.started = film_moment(&stepper->module->film);
    return confirm_provisional(stepper);
}

static enum outcome prepare(struct stepper *stepper)
{
    enum outcome outcome = STEP_DONE;
    for (int i = 0; i < step_part_count(&stepper->step) && outcome == STEP_DONE; i++) {
        struct step *part = step_part(&stepper->step, i);
        outcome = part->kind->prepare ? part->kind->prepare(stepper, part) : STEP_DONE;
    }
    return outcome;
}

static enum outcome run_step(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    struct progress *progress = &stepper->progress;
    enum outcome outcome = STEP_DONE;
    progress->is_first_run = progress->stage < STAGE_RUNNING;
    if (progress->stage == STAGE_CONFIRMING && (outcome = confirm(stepper)) == STEP_DONE)
        progress->stage = STAGE_PREPARING;
    if (progress->stage == STAGE_PREPARING && (outcome = prepare(stepper)) == STEP_DONE)
        progress->stage = STAGE_RUNNING;
    if (progress->stage == STAGE_RUNNING)
        outcome = step_has(step, STEP_ACTS) ? act(stepper) : step->kind->run(stepper, step);
    const bool awaits_reaction = progress->stage == STAGE_REACTING && outcome == STEP_DONE &&
                                 !step_has(step, STEP_IDLES | STEP_IS_HALF_AN_ACTION);
    return awaits_reaction ? await_reaction(stepper) : outcome;
}

/* On the machine's clock, a screen would seem to last while its end lay unread. */
static void bring_film_up_to_date(struct stepper *stepper)
{
    struct module *module = stepper->module;
    if (module_follows_machine(module) &&
        step_has(&stepper->step, STEP_MAY_WAIT | STEP_READS_SHOTS))
        module_read_ports(module);
    pause_if_alone(module);
    module_follow_host(module);
    action_follow(stepper);
    follow_provisional(stepper);
}

static enum outcome attempt(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    stepper->progress.due = NEVER;
    bring_film_up_to_date(stepper);
    stepper->broken_rule = rules_check(stepper, false);
    const enum outcome outcome = stepper->broken_rule ? STEP_FAILED : run_step(stepper);
    if (outcome != STEP_DONE)
        return outcome;
    action_follow(stepper);
    stepper->has_seen_host |= step_has(step, STEP_MAY_WAIT) && !step_has(step, STEP_BANS_TEXT) &&
                              stepper->module->film.streams[HOST_BYTES].count > 0;
    stepper->broken_rule = rules_check(stepper, false);
    return stepper->broken_rule ? STEP_FAILED : STEP_DONE;
}

struct stepper stepper_of(struct module *module, struct host *host,
                          const struct step_observer *observer)
{
    return (struct stepper){module, host, observer, .position = {.action = NO_ACTION},
                            .answered_action = NO_ACTION};
}

void stepper_start(struct stepper *stepper, struct step *step)
{
    struct module *module = stepper->module;
    if (!stepper->drives_programs || module->clock != ON_SCENARIOS_CLOCK)
        module_read_ports(module);
    stepper->step = *step;
    *step = (struct step){0};
    if (stepper->drives_programs)
        stepper->host->scheduler.tree.expects_stops = stepper->step.kind->action == ACTION_SIGNAL ||
                                                      stepper->step.kind->action == ACTION_HELPER;
    memset(&stepper->progress, 0, sizeof stepper->progress);
    stepper->progress.started = film_moment(&module->film);
    stepper->progress.due = stepper->progress.started.time;
}

/* The one on which it held, or else the one at which it left the position. */
static int64_t shot_of_step(const struct stepper *stepper)
{
    const struct asking *asking = &stepper->progress.asking;
    const struct film *film = &stepper->module->film;
    if (asking->judgement.ruling == HELD && asking->bookmark.reads_shots)
        return asking->judgement.stretch.first;
    return view_number_at(film, SCREENS, stepper->position.from);
}

static void note_in_film(struct stepper *stepper, enum outcome outcome)
{
    const struct step *step = &stepper->step;
    const struct progress *progress = &stepper->progress;
    const enum step_status status =
        outcome == STEP_DONE || stepper->broken_rule ? STATUS_PASSED : STATUS_FAILED;
    struct film *film = &stepper->module->film;
    if (step->kind->words[0] &&
        (stepper->label || !step_has(step, STEP_IS_PLUMBING | STEP_PRINTS | STEP_WATCHES)))
        film_note_step(
            film, progress->started, stepper->label ? stepper->label : step->source, status,
            progress->evidence.is_kept ? progress->evidence.number : shot_of_step(stepper));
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
    if (outcome == STEP_REFUSED && explorer_takes_back(stepper))
        return STEP_DONE;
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
    keep_on_page(stepper);
    step_free(&stepper->step);
    json_decref(stepper->answer);
    buffer_free(&stepper->report);
    stepper->answer = NULL;
    stepper->broken_rule = NULL;
}

void stepper_free(struct stepper *stepper)
{
    stepper_end_step(stepper);
    page_free(stepper);
    golden_films_free(&stepper->films);
    rules_free(stepper);
    explorer_free(stepper);
    buffer_free(&stepper->walk.moves);
    own_moves_free(&stepper->own_moves);
    image_free(&stepper->golden.expected);
    image_free(&stepper->golden.actual);
}
