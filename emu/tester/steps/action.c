#include "emu/tester/steps/action.h"

#include <stddef.h>
#include <string.h>
#include <sys/ioctl.h>

#include "emu/tester/steps/stepper.h"

/* A program that never rests is given this long to notice an action. */
#define REACTION_WITHOUT_REST (10 * MILLISECOND)

/* On the machine's clock nothing tells us that a host has read its key, so we look this often. */
#define LOOK_AGAIN (5 * MILLISECOND)

static const char *const names[] = {
    [ACTION_KEY] = "the key",       [ACTION_INPUT] = "the input",
    [ACTION_SIGNAL] = "the signal", [ACTION_HELPER] = "the helper",
    [ACTION_PLUG] = "`plug`",       [ACTION_START] = "the host started",
    [ACTION_JUMP] = "`advance`"};

static int64_t last_shot_at_a_stop(const struct reel *reel)
{
    int64_t number = reel->end - 1;
    while (number > later(reel->last_whole, reel->first) &&
           reel_at(reel, number)->cause != AT_A_STOP)
        number--;
    return number;
}

void action_begin(struct stepper *stepper)
{
    struct module *module = stepper->module;
    struct last_action *action = &stepper->last_action;
    const enum action_kind kind = stepper->step.kind->action;
    const bool reaches_a_host =
        kind == ACTION_START ||
        (module_is_live(module) && (kind != ACTION_JUMP || stepper->host->scheduler.time.is_set));
    if (step_has(&stepper->step, STEP_IDLES))
        return;
    if (stepper->drives_programs && module->clock == ON_SCENARIOS_CLOCK &&
        scheduler_is_at_rest(&stepper->host->scheduler))
        camera_stop(&module->film.camera);
    *action = (struct last_action){.kind = reaches_a_host ? kind : ACTION_NONE,
                                   .name = names[kind],
                                   .position = present_position(&module->film),
                                   .order = film_moment(&module->film).order,
                                   .output_shot = last_shot_at_a_stop(&module->film.reel),
                                   .device = action->device,
                                   .host_offset = cable_next_offset(&module->cable),
                                   .taken_at = NEVER};
    if (action->kind == ACTION_NONE)
        return;
    action->device = action->device ? action->device : must_calloc(1, sizeof *action->device);
    memcpy(action->device, &module->device, offsetof(struct device, diagnosis));
}

static bool key_is_on_its_way(struct module *module)
{
    const struct device *device = &module->device;
    for (const struct key *key = device->keypad.keys; key < device->keypad.keys + MAX_KEYS; key++)
        if (key->held && !key->counted && key->due != NEVER)
            return true;
    return device->keypad.fill > 0 || device->transmitter.fill > 0 ||
           pty_finish_delivery(&module->pty) > 0 || tcp_count_unread(&module->tcp) > 0;
}

static bool input_is_unread(const struct host *host)
{
    int unread = 0;
    return host->process.running && ioctl(host->input, FIONREAD, &unread) == 0 && unread > 0;
}

static bool is_taken(struct stepper *stepper)
{
    struct module *module = stepper->module;
    const struct last_action *action = &stepper->last_action;
    switch (action->kind) {
    case ACTION_KEY:
        return !key_is_on_its_way(module);
    case ACTION_INPUT:
        return !input_is_unread(stepper->host);
    case ACTION_PLUG:
    case ACTION_START:
        return cable_next_offset(&module->cable) > action->host_offset;
    case ACTION_JUMP: /* the host has woken, and has painted all that it had to */
        return module->film.camera.is_paused && !module_is_busy(module);
    default:
        return true;
    }
}

void action_follow(struct stepper *stepper)
{
    struct last_action *action = &stepper->last_action;
    if (action->kind != ACTION_NONE && action->taken_at == NEVER && is_taken(stepper))
        action->taken_at = film_now(&stepper->module->film);
}

bool action_is_unread(const struct stepper *stepper)
{
    const struct last_action *action = &stepper->last_action;
    return (action->kind == ACTION_KEY || action->kind == ACTION_INPUT) &&
           action->taken_at == NEVER;
}

enum outcome await_reaction(struct stepper *stepper)
{
    const struct scheduler *scheduler = &stepper->host->scheduler;
    const bool is_sending = stepper->module->device.transmitter.fill > 0;
    if (!stepper->drives_programs || !module_has_programs(stepper->module) ||
        (scheduler_is_at_rest(scheduler) && !is_sending))
        return STEP_DONE;
    return wait_until(stepper, stepper->progress.acted_at + (scheduler_never_rests(scheduler)
                                                                 ? REACTION_WITHOUT_REST
                                                                 : LONGEST_REACTION));
}

int64_t answer_due(struct stepper *stepper)
{
    const struct last_action *action = &stepper->last_action;
    struct film *film = &stepper->module->film;
    if (action->kind == ACTION_NONE)
        return 0;
    if (action->taken_at == NEVER && module_follows_machine(stepper->module))
        wait_until(stepper, film_now(film) + LOOK_AGAIN);
    if (action->kind == ACTION_JUMP)
        return earlier(action->taken_at,
                       action->position.time + later(TIME_TO_ANSWER, 4 * film->camera.gaps));
    if (action->taken_at != NEVER)
        return action->taken_at + TIME_TO_ANSWER;
    return action->position.time + later(step_timeout(stepper), TIME_TO_ANSWER);
}

int64_t shot_before_action(const struct stepper *stepper)
{
    const struct last_action *action = &stepper->last_action;
    return step_has(&stepper->step, STEP_READS_OUTPUTS) ? action->output_shot
                                                        : action->position.shot;
}

bool came_before_action(const struct stepper *stepper, int64_t shot)
{
    return stepper->last_action.kind != ACTION_NONE &&
           reel_at(&stepper->module->film.reel, shot)->since.order < stepper->last_action.order;
}

bool has_held_since_before_action(struct stepper *stepper, const struct view *view)
{
    const struct step *step = &stepper->step;
    struct film *film = &stepper->module->film;
    if (stepper->last_action.kind == ACTION_NONE)
        return false;
    if (!stepper->progress.viewing.reads_film)
        return step_has(step, STEP_READS_STATE) && stepper->progress.attempts == 1 &&
               step_holds(stepper, step, stepper->last_action.device);
    for (int64_t number = view->shot; number >= film->reel.first; number--) {
        const struct shot *shot = reel_at(&film->reel, number);
        if (!step_is_shown(step, shot))
            continue;
        const bool holds = step_holds(stepper, step, film_show(film, &shot->picture));
        /* What the action found may have been painted so lately that it is in no whole shot. */
        if (came_before_action(stepper, number))
            return holds || step_holds(stepper, step, stepper->last_action.device);
        if (!holds)
            return false;
    }
    return false;
}
