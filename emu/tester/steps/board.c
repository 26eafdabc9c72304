/* What a person does to the board: power, the cable, jumpers, and holding up its processor. */
#include "emu/tester/steps/stepper.h"

#include "emu/core/module/time.h"

enum { POWER_OFF, POWER_ON, POWER_CYCLE };

static bool parse_power(struct scanner *scanner, struct step *step)
{
    static const char *const moves[] = {
        [POWER_OFF] = "off", [POWER_ON] = "on", [POWER_CYCLE] = "cycle"};
    step->number = scan_choice(scanner, NAMES_OF(moves), "power setting");
    return step->number >= 0;
}

static enum outcome power(struct stepper *stepper, const struct step *step)
{
    const struct model *model = stepper->module->device.model;
    if (stepper->module->cable.is_unplugged && model_is_usb(model) && step->number != POWER_OFF)
        return done_if(stepper, FAIL(&stepper->problem,
                                     "the %s takes its power from the cable; `plug` it in first",
                                     model->name));
    device_set_power(&stepper->module->device, step->number == POWER_ON);
    module_sync(stepper->module); /* what is still on the line is lost */
    device_set_power(&stepper->module->device, step->number != POWER_OFF);
    return STEP_DONE;
}

static bool parse_jumper(struct scanner *scanner, struct step *step)
{
    const int index = scan_choice(scanner, NAMES_OF(jumper_names), "jumper");
    if (index < 0)
        return false;
    step->number = choose_jumper(scanner->scope->model, jumper_names[index].name, scanner->problem);
    return step->number ? scan_switch(scanner, &step->on) : scan_blame(scanner);
}

static enum outcome jumper(struct stepper *stepper, const struct step *step)
{
    device_set_jumper(&stepper->module->device, (unsigned)step->number, step->on);
    return STEP_DONE;
}

static enum outcome stall(struct stepper *stepper, const struct step *step)
{
    (void)step;
    device_set_stalled(&stepper->module->device, true);
    return STEP_DONE;
}

static enum outcome resume(struct stepper *stepper, const struct step *step)
{
    (void)step;
    device_set_stalled(&stepper->module->device, false);
    return STEP_DONE;
}

static enum outcome move_cable(struct stepper *stepper, const struct step *step)
{
    host_set_plugged(stepper->host, !step_has(step, STEP_UNPLUGS));
    return STEP_DONE;
}

const struct step_kind board_steps[] = {
    {"power", "on|off|cycle", "Without power it shows nothing and ignores the host",
     STEP_ACTS | STEP_RECORDED, .parse = parse_power, .run = power},
    {"unplug", "",
     "Pulls the cable: open descriptors fail and the port's path is missing. A USB module loses "
     "power",
     STEP_ACTS | STEP_RECORDED | STEP_UNPLUGS, .run = move_cable},
    {"plug", "", "Puts it back, at the same path", STEP_ACTS | STEP_RECORDED, .run = move_cable,
     .action = ACTION_PLUG},
    {"jumper", "NAME on|off", "`override`, `ttl`, `9600` or `i2c`",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED, .parse = parse_jumper, .run = jumper},
    {"stall", "", "Freezes the firmware, so that bytes pile up in the buffer",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED, .run = stall},
    {"resume", "", "Lets it run again", STEP_ACTS | STEP_RECORDED, .run = resume},
    {0},
};
