#include "emu/tester/steps/life.h"

#include "emu/tester/steps/stepper.h"

bool surroundings_reserve(struct surroundings *surroundings, struct variables *variables,
                          struct problem *problem)
{
    if (!private_folder_make(&surroundings->tmp, problem) ||
        !spare_port_take(&surroundings->spare_port, problem))
        return false;
    variables_add(variables, must_format("ORBEMU_TMP=%s", surroundings->tmp.path));
    variables_add(variables, must_format("ORBEMU_SPARE_PORT=%d", surroundings->spare_port.number));
    return true;
}

void surroundings_release(struct surroundings *surroundings)
{
    private_folder_remove(&surroundings->tmp);
    spare_port_release(&surroundings->spare_port);
}

void life_begin(struct stepper *stepper, unsigned flags, bool is_from_file)
{
    struct host *host = stepper->host;
    host_prepare_for_console(host, flags & STEP_TYPES, flags & STEP_READS_CONSOLE);
    host->timekeeping = is_from_file ? KEPT_BY_SCENARIO : KEPT_FOR_CLIENT;
    host->next_exit_is_expected = !is_from_file;
    if (flags & (STEP_HAS_FILM | STEP_EXPLORES))
        film_lengthen(&stepper->module->film);
    stepper->films.are_expected = flags & STEP_HAS_FILM;
    stepper->drives_programs = true;
    stepper->expects_a_host = flags & STEP_STARTS_HOST;
}

enum outcome life_check(struct stepper *stepper)
{
    if (host_is_in_trouble(stepper->host, &stepper->report))
        return STEP_FAILED;
    return done_if(stepper, host_clock_can_work(stepper->host, &stepper->problem));
}

/* Expectations that held from the start must not hide a host that dies as it starts. */
static enum outcome await_silent_host(struct stepper *stepper, struct step *step)
{
    (void)step;
    const enum outcome outcome = confirm_provisional(stepper);
    if (outcome != STEP_DONE || !host_is_silent(stepper->host))
        return outcome;
    return wait_until(stepper, stepper->module->film.host_started_at + TIME_FOR_HOST);
}

static enum outcome close_scenario(struct stepper *stepper, const struct step *step)
{
    return rules_are_enforced(&stepper->rules) ? last_look_step.run(stepper, step) : STEP_DONE;
}

const struct step_kind closing_step = {
    "", "", "", STEP_IS_PLUMBING, .prepare = await_silent_host, .run = close_scenario};
