/* Letting time pass. */
#include "emu/steps/stepper.h"

#define QUIET (250 * MILLISECOND)
#define LONGEST_JUMP (10 * MINUTE)

static bool parse_time(struct scanner *scanner, struct step *step)
{
    return scan_duration(scanner, &step->duration);
}

static bool parse_settle(struct scanner *scanner, struct step *step)
{
    return scan_at_end(scanner) || scan_sees(scanner, "within") || parse_time(scanner, step);
}

static enum outcome pass_time(struct stepper *stepper, const struct step *step)
{
    struct module *module = stepper->module;
    const int64_t end = stepper->progress.started_at + step->duration;
    if (!module->live)
        module_advance(module, later(end - module->device.now, 0));
    return module->live ? wait_until(stepper, end) : STEP_DONE;
}

/* A held key has work for every 200 ms, so a long jump is made in parts that let others in. */
static enum outcome advance(struct stepper *stepper, const struct step *step)
{
    const int64_t part = earlier(step->duration - stepper->progress.advanced, LONGEST_JUMP);
    module_advance(stepper->module, part);
    stepper->progress.advanced += part;
    stepper->progress.wake_at = stepper->module->device.now;
    return stepper->progress.advanced < step->duration ? STEP_WAITING : STEP_DONE;
}

static enum outcome settle_step(struct stepper *stepper, const struct step *step)
{
    if (stepper->progress.attempts == 1)
        move_to_present(stepper);
    const int64_t usual = stepper->module->live ? QUIET : 0;
    return settle(stepper, step->duration < 0 ? usual : step->duration,
                  step->within < 0 ? SETTLING_PATIENCE : step->within, false);
}

const struct step_kind time_steps[] = {
    {"wait", "DURATION", "Lets time pass; really, if there is a host", STEP_ACTS | STEP_IDLES,
     .parse = parse_time, .run = pass_time},
    {"advance", "DURATION", "Jumps the module's clock ahead",
     STEP_ACTS | STEP_RECORDED | STEP_JUMPS, .parse = parse_time, .run = advance},
    {"settle", "[DURATION]",
     "Waits until the screen has been still that long: 250 ms with a host, else until the line is "
     "idle. Fails after 10 s",
     STEP_ACTS | STEP_MAY_WAIT | STEP_READS_FILM, .parse = parse_settle, .run = settle_step},
    {0},
};
