#include "emu/steps/sight.h"

#include "emu/steps/stepper.h"

static bool has_film_to_read(const struct stepper *stepper)
{
    const struct module *module = stepper->module;
    if (module_is_live(module))
        return module->has_had_host || module_has_host(module);
    return module->has_had_host && stepper->place.time < stepper->host->ended_at;
}

static struct sight sight_of_shot(struct stepper *stepper, int64_t shot)
{
    struct film *film = &stepper->module->film;
    const struct shot *found = reel_at(&film->reel, shot);
    return (struct sight){film_show(film, &found->picture),
                          shot,
                          found->since.time,
                          film_until(film, found),
                          found->is_mended,
                          found->until == NEVER && !module_is_live(stepper->module)};
}

static struct sight sight_from(struct stepper *stepper, int64_t shot)
{
    const struct reel *reel = &stepper->module->film.reel;
    shot = later(shot, reel->first);
    while (shot < reel->end && reel_at(reel, shot)->until <= stepper->place.time)
        shot++;
    if (shot >= reel->end)
        return (struct sight){0};
    stepper->progress.shot = shot;
    return sight_of_shot(stepper, shot);
}

struct sight first_sight(struct stepper *stepper)
{
    struct module *module = stepper->module;
    struct progress *progress = &stepper->progress;
    if (module_is_live(module)) /* or a screen would seem to last while its end lay unread */
        module_read_ports(module);
    progress->reads_film = progress->reads_film ||
                           (step_has(&stepper->step, STEP_READS_FILM) && has_film_to_read(stepper));
    if (progress->reads_film)
        return sight_from(stepper, progress->shot);
    const int64_t now = film_now(&module->film);
    return (struct sight){&module->device, module->film.reel.end - 1, now, now, false, true};
}

struct sight next_sight(struct stepper *stepper, const struct sight *sight)
{
    return stepper->progress.reads_film ? sight_from(stepper, sight->shot + 1) : (struct sight){0};
}

void rewind_sights(struct stepper *stepper)
{
    stepper->progress.shot = stepper->place.shot;
}

void move_to_present(struct stepper *stepper)
{
    struct film *film = &stepper->module->film;
    stepper->place = (struct mark){film->reel.end - 1, film_now(film)};
    forget_guards(stepper);
}

const struct device *await_screen(struct stepper *stepper)
{
    const struct sight sight = first_sight(stepper);
    if (sight.device ||
        wait_until(stepper, stepper->progress.started_at + LONGEST_PAINTING) == STEP_WAITING)
        return sight.device;
    return &stepper->module->device;
}
