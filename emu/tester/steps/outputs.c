/* Fans, LEDs and a backlight's colour. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

enum { FASTEST_FAN = 100000 };

static bool needs(struct scanner *scanner, feature_set feature, const char *what)
{
    return model_has(scanner->scope->model, feature) ||
           scan_fail(scanner, "the %s has no %s", scanner->scope->model->name, what);
}

static bool parse_fan_number(struct scanner *scanner, struct step *step)
{
    return needs(scanner, HAS_FANS, "fan outputs") &&
           scan_number(scanner, "a fan", 1, FANS, &step->number);
}

static bool parse_fan(struct scanner *scanner, struct step *step)
{
    return parse_fan_number(scanner, step) &&
           scan_number(scanner, "a speed in RPM", 0, FASTEST_FAN, &step->count);
}

static enum outcome attach_fan(struct stepper *stepper, const struct step *step)
{
    stepper->module->device.fan_speeds[step->number - 1] = (int)step->count;
    return STEP_DONE;
}

static bool parse_pwm(struct scanner *scanner, struct step *step)
{
    return parse_fan_number(scanner, step) &&
           scan_number(scanner, "a duty", 0, UINT8_MAX, &step->count);
}

static enum verdict check_pwm(const struct step *step, const struct view *seen, struct buffer *why)
{
    const int duty = device_duty(seen->device, (int)step->number - 1);
    return holds_if(duty == step->count, why, "fan %d has the duty %d, not %d", (int)step->number,
                    duty, (int)step->count);
}

static const char *const led_colors[] = {"off", "red", "green", "yellow"};

static bool parse_led(struct scanner *scanner, struct step *step)
{
    if (!needs(scanner, HAS_LEDS, "LEDs") ||
        !scan_number(scanner, "an LED", 1, LEDS, &step->number))
        return false;
    step->count = scan_choice(scanner, NAMES_OF(led_colors), "colour");
    return step->count >= 0;
}

static enum verdict check_led(const struct step *step, const struct view *seen, struct buffer *why)
{
    const char *color = device_led(seen->device, (int)step->number - 1);
    return holds_if(strcmp(color, led_colors[step->count]) == 0, why, "LED %d is %s, not %s",
                    (int)step->number, color, led_colors[step->count]);
}

static bool parse_rgb(struct scanner *scanner, struct step *step)
{
    bool ok = needs(scanner, ANY_RGB_LIGHT, "colour backlight");
    for (int i = 0; ok && i < 3; i++) {
        ok = scan_number(scanner, "a part of the colour", 0, UINT8_MAX, &step->number);
        buffer_add_byte(&step->bytes, (uint8_t)step->number);
    }
    return ok;
}

static enum verdict check_rgb(const struct step *step, const struct view *seen, struct buffer *why)
{
    const uint8_t *rgb = seen->device->settings.rgb;
    return holds_if(memcmp(rgb, step->bytes.bytes, step->bytes.length) == 0, why,
                    "the colour is %d %d %d", rgb[0], rgb[1], rgb[2]);
}

const struct step_kind output_steps[] = {
    {"fan", "N RPM",
     "Attaches a fan that turns at that speed, with two pulses a turn; 0 removes it",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED, .parse = parse_fan, .run = attach_fan},
    {"expect pwm", "N DUTY", "That fan's output has the duty, from 0 to 255",
     STEP_MAY_WAIT | STEP_READS_OUTPUTS, .parse = parse_pwm, .run = expect, .check = check_pwm},
    {"expect led", "N off|red|green|yellow", "That LED is so", STEP_MAY_WAIT | STEP_READS_OUTPUTS,
     .parse = parse_led, .run = expect, .check = check_led},
    {"expect rgb", "RED GREEN BLUE", "The backlight is set to that colour",
     STEP_MAY_WAIT | STEP_READS_OUTPUTS, .parse = parse_rgb, .run = expect, .check = check_rgb},
    {0},
};
