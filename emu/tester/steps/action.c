#include "emu/tester/steps/action.h"

#include <sys/ioctl.h>

#include "emu/tester/steps/stepper.h"

const struct action *last_action(const struct stepper *stepper)
{
    return actions_at(&stepper->module->film.actions, stepper->position.action);
}

void move_to_present(struct stepper *stepper)
{
    stepper->position = present_position(&stepper->module->film, stepper->position.action);
    stepper->page.first = stepper->page.count;
}

static bool reaches_a_host(const struct stepper *stepper, enum action_kind kind)
{
    return kind == ACTION_START || (kind != ACTION_NONE && module_is_live(stepper->module) &&
                                    (kind != ACTION_JUMP || stepper->host->scheduler.time.is_set));
}

void action_begin(struct stepper *stepper)
{
    struct module *module = stepper->module;
    struct film *film = &module->film;
    const struct step *step = &stepper->step;
    /* What the host has painted just now came before the step, though no time has passed. */
    if (stepper->drives_programs && module->clock == ON_SCENARIOS_CLOCK &&
        !step_has(step, STEP_IDLES) && scheduler_is_at_rest(&stepper->host->scheduler))
        camera_stop(&film->camera);
    golden_films_note_action(stepper);
    stepper->progress.own_actions = present_position(film, film->actions.end);
    if (reaches_a_host(stepper, step->kind->action))
        film_note_action(film, step->kind->action, later(step->duration, 0));
}

/* Whatever the film has heard of since action_begin is this step's. Later ones may be those of
 * another client, such as a helper that presses keys. */
void action_claim(struct stepper *stepper)
{
    struct position *own = &stepper->progress.own_actions;
    const int64_t last = stepper->module->film.actions.end - 1;
    own->action = last >= own->action ? last : NO_ACTION;
    scheduler_follow_keys(&stepper->host->scheduler);
}

/* Expectations read on from the moment of an action, and from the end of most other steps. */
void action_end(struct stepper *stepper)
{
    struct film *film = &stepper->module->film;
    const struct step *step = &stepper->step;
    if (step_has(step, STEP_ASKS_NOTHING)) {
        stepper->position.counts_from = film_now(film);
        return;
    }
    move_to_present(stepper);
    if (stepper->progress.own_actions.action != NO_ACTION)
        stepper->position = stepper->progress.own_actions;
    if (step->kind->action == ACTION_SIGNAL || step->kind->action == ACTION_HELPER)
        actions_take(&film->actions, step->kind->action, film_moment(film));
}

static bool input_is_unread(const struct host *host)
{
    int unread = 0;
    return host->process.running && ioctl(host->input, FIONREAD, &unread) == 0 && unread > 0;
}

void action_follow(struct stepper *stepper)
{
    struct module *module = stepper->module;
    struct film *film = &module->film;
    const struct action *own = last_action(stepper);
    scheduler_follow_keys(&stepper->host->scheduler);
    if (stepper->progress.stage == STAGE_RUNNING && stepper->step.kind->action != ACTION_NONE)
        return; /* there is more of the action to come */
    if (own && actions_await(&film->actions, ACTION_INPUT) && !input_is_unread(stepper->host))
        actions_take(&film->actions, ACTION_INPUT, film_moment(film));
    if (own && actions_await(&film->actions, ACTION_JUMP) && film->camera.is_paused &&
        !module_is_busy(module))
        actions_take(&film->actions, ACTION_JUMP, film_moment(film));
}

bool action_is_unread(const struct stepper *stepper)
{
    const struct action *action = last_action(stepper);
    return action && action->taken.time == NEVER &&
           (action->kind == ACTION_KEY || action->kind == ACTION_RELEASE ||
            action->kind == ACTION_INPUT);
}

/* A program that never rests is given as long as it would take to be seen. */
enum outcome await_reaction(struct stepper *stepper)
{
    const struct scheduler *scheduler = &stepper->host->scheduler;
    const bool is_sending = stepper->module->device.transmitter.fill > 0;
    if (!stepper->drives_programs || !module_has_programs(stepper->module) ||
        (scheduler_is_at_rest(scheduler) && !is_sending))
        return STEP_DONE;
    return wait_until(stepper,
                      stepper->progress.acted_at +
                          (scheduler_never_rests(scheduler) ? SHORTEST_SEEN : LONGEST_REACTION));
}

int64_t answer_due(struct stepper *stepper)
{
    const struct film *film = &stepper->module->film;
    const struct patience patience = {step_timeout(stepper), film->camera.gaps,
                                      stepper->progress.started.time};
    return actions_answer_due(&film->actions, stepper->position.action, patience);
}
