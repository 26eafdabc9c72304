#include "emu/tester/steps/view.h"

#include "emu/core/module/ports.h"
#include "emu/tester/steps/stepper.h"

static bool has_film_to_read(const struct stepper *stepper)
{
    const struct module *module = stepper->module;
    if (module_is_live(module))
        return module->cable.has_had_host || module_has_host(module);
    return module->cable.has_had_host && stepper->position.time < stepper->host->ended_at;
}

bool step_is_shown(const struct step *step, const struct shot *shot)
{
    return shot->is_whole || (step_has(step, STEP_READS_OUTPUTS) && shot->cause == AT_A_STOP);
}

/* An expectation is also shown the screen that an action found, even if the host replaced that in
 * no time: it needs to know what was there before. */
static bool is_past(const struct stepper *stepper, int64_t number)
{
    const struct last_action *action = &stepper->last_action;
    const bool is_old_screen = action->kind != ACTION_NONE && stepper->step.kind->check &&
                               stepper->position.time == action->position.time &&
                               number == shot_before_action(stepper);
    return reel_at(&stepper->module->film.reel, number)->until <= stepper->position.time &&
           !is_old_screen;
}

static struct view view_from(struct stepper *stepper, int64_t number)
{
    struct film *film = &stepper->module->film;
    const struct reel *reel = &film->reel;
    const int64_t end =
        step_has(&stepper->step, STEP_READS_OUTPUTS) ? reel->end : reel->last_whole + 1;
    number = later(number, reel->first);
    while (number < end &&
           (!step_is_shown(&stepper->step, reel_at(reel, number)) || is_past(stepper, number)))
        number++;
    if (number >= end)
        return (struct view){0};
    const struct shot *shot = reel_at(reel, number);
    stepper->progress.viewing.shot = number;
    return (struct view){film_show(film, &shot->picture), number, shot->since.time,
                         film_until(film, shot),
                         shot->until == NEVER && !module_is_live(stepper->module)};
}

struct view first_view(struct stepper *stepper)
{
    struct module *module = stepper->module;
    struct viewing *viewing = &stepper->progress.viewing;
    if (module_follows_machine(
            module)) /* or a screen would seem to last while its end lay unread */
        module_read_ports(module);
    viewing->reads_film = viewing->reads_film ||
                          (step_has(&stepper->step, STEP_READS_FILM) && has_film_to_read(stepper));
    if (viewing->reads_film)
        return view_from(stepper, viewing->shot);
    const int64_t now = film_now(&module->film);
    return (struct view){&module->device, module->film.reel.end - 1, now, now, true};
}

struct view next_view(struct stepper *stepper, const struct view *view)
{
    return stepper->progress.viewing.reads_film ? view_from(stepper, view->shot + 1)
                                                : (struct view){0};
}

void rewind_views(struct stepper *stepper)
{
    stepper->progress.viewing.shot = stepper->position.shot;
}

struct position present_position(struct film *film)
{
    return (struct position){film->reel.last_whole, film_now(film)};
}

void move_to_present(struct stepper *stepper)
{
    stepper->position = present_position(&stepper->module->film);
    forget_passed_expectations(stepper);
}

void wait_for_camera(struct stepper *stepper)
{
    wait_until(stepper, camera_due(&stepper->module->film.camera));
}

const struct device *await_screen(struct stepper *stepper)
{
    const struct view view = first_view(stepper);
    if (view.device)
        return view.device;
    wait_for_camera(stepper);
    return wait_until(stepper, stepper->progress.started.time + LONGEST_PAINTING) == STEP_WAITING
               ? NULL
               : &stepper->module->device;
}
