/* Letting time pass. */
#include "emu/steps/stepper.h"

#include <string.h>

#include "emu/report/snapshot.h"

#define QUIET (250 * MILLISECOND)
#define LONGEST_JUMP (10 * MINUTE)
#define SLOWEST_HOST_START (5 * SECOND)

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
    const int64_t end = stepper->started_at + step->duration;
    if (!module->live)
        module_advance(module, later(end - module->device.now, 0));
    return module->live ? wait_until(stepper, end) : STEP_DONE;
}

/* A held key has work for every 200 ms, so a long jump is made in parts that let others in. */
static enum outcome advance(struct stepper *stepper, const struct step *step)
{
    const int64_t part = earlier(step->duration - stepper->advanced, LONGEST_JUMP);
    module_advance(stepper->module, part);
    stepper->advanced += part;
    stepper->wake_at = stepper->module->device.now;
    return stepper->advanced < step->duration ? STEP_WAITING : STEP_DONE;
}

bool screen_has_changed(struct stepper *stepper)
{
    struct frame frame;
    snapshot_frame(&stepper->module->device, &frame);
    golden_mask_frame(&frame, &stepper->step.masks);
    const bool changed = !stepper->has_looked || memcmp(&frame, &stepper->frame, sizeof frame) != 0;
    stepper->frame = frame;
    stepper->has_looked = true;
    return changed;
}

enum outcome settle(struct stepper *stepper, int64_t quiet, int64_t patience)
{
    const struct module *module = stepper->module;
    if (!stepper->settling) {
        stepper->settling = true;
        stepper->settling_since = stepper->changed_at = stepper->module->device.now;
    }
    /* A host that has not begun has not settled, however still the screen is. */
    const int64_t silence_ends =
        host_is_silent(stepper->host) ? stepper->host->started_at + SLOWEST_HOST_START : 0;
    if (screen_has_changed(stepper) || stepper->host_was_silent)
        stepper->changed_at = stepper->module->device.now;
    stepper->host_was_silent = silence_ends > stepper->module->device.now;
    if (!module->live && module_is_busy(module))
        return STEP_WAITING;
    if (module->live && stepper->changed_at > stepper->settling_since + patience) {
        buffer_printf(&stepper->report,
                      "the screen was still changing after %s; mask what moves, or expect text "
                      "instead\n",
                      format_duration(patience).text);
        return STEP_FAILED;
    }
    return wait_until(stepper, later(stepper->changed_at + quiet, silence_ends));
}

static enum outcome settle_step(struct stepper *stepper, const struct step *step)
{
    const int64_t usual = stepper->module->live ? QUIET : 0;
    return settle(stepper, step->duration < 0 ? usual : step->duration,
                  step->within < 0 ? SETTLING_PATIENCE : step->within);
}

const struct step_kind time_steps[] = {
    {"wait", "DURATION", "Lets time pass; really, if there is a host", STEP_ACTS | STEP_IDLES,
     .parse = parse_time, .run = pass_time},
    {"advance", "DURATION", "Jumps the module's clock ahead",
     STEP_ACTS | STEP_RECORDED | STEP_JUMPS, .parse = parse_time, .run = advance},
    {"settle", "[DURATION]",
     "Waits until the screen has been still that long: 250 ms with a host, else until the line is "
     "idle. Fails after 10 s",
     STEP_ACTS | STEP_MAY_WAIT, .parse = parse_settle, .run = settle_step},
    {0},
};
