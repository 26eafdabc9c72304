/* The keypad. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

#include "emu/device/keypad.h"

bool parse_key(struct scanner *scanner, struct step *step)
{
    struct word key = scan_word(scanner, "");
    if (strlen(key.text) == 3 && strchr("'\"", key.text[0]) && key.text[2] == key.text[0])
        key = (struct word){{key.text[1]}};
    if (!key.text[0])
        return scan_fail(scanner, "expected a key, such as r1c1");
    step->number =
        keypad_choose(scanner->scope->model, scanner->scope->keys, key.text, scanner->problem);
    return step->number >= 0 || scan_blame(scanner);
}

static bool parse_keys(struct scanner *scanner, struct step *step)
{
    do {
        if (!parse_key(scanner, step))
            return false;
        buffer_add_byte(&step->bytes, (uint8_t)step->number);
    } while (!scan_at_end(scanner));
    return true;
}

static enum outcome press(struct stepper *stepper, const struct step *step)
{
    for (size_t i = 0; i < step->bytes.length; i++)
        keypad_press(&stepper->module->device, step->bytes.bytes[i]);
    return STEP_DONE;
}

static enum outcome hold(struct stepper *stepper, const struct step *step)
{
    keypad_hold(&stepper->module->device, (int)step->number);
    return STEP_DONE;
}

static enum outcome release(struct stepper *stepper, const struct step *step)
{
    keypad_release(&stepper->module->device, (int)step->number);
    return STEP_DONE;
}

const struct step_kind key_steps[] = {
    {"press", "KEY...", "Holds each key in turn until it counts, then lets go. Takes no time",
     STEP_ACTS | STEP_TAPS, .parse = parse_keys, .run = press},
    {"hold", "KEY", "The key counts after the debounce time, and may repeat", STEP_ACTS,
     .parse = parse_key, .run = hold},
    {"release", "KEY", "Lets go of a held key", STEP_ACTS, .parse = parse_key, .run = release},
    {0},
};
