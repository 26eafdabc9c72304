/* The module's switches and numbers, and its state as a whole. */
#include "emu/tester/steps/stepper.h"

#include <inttypes.h>

#include "emu/core/report/snapshot.h"

static enum outcome tell_rows(struct stepper *stepper, const struct step *step)
{
    (void)step;
    const struct device *seen = await_screen(stepper);
    stepper->answer = seen ? json_pack("{so}", "rows", snapshot_rows(seen)) : NULL;
    return seen ? STEP_DONE : STEP_WAITING;
}

static enum outcome tell_state(struct stepper *stepper, const struct step *step)
{
    (void)step;
    stepper->answer = snapshot_state(stepper->module);
    return STEP_DONE;
}

static bool parse_watch(struct scanner *scanner, struct step *step)
{
    step->on = scan_keyword(scanner, "panel");
    return true;
}

static enum outcome watch(struct stepper *stepper, const struct step *step)
{
    (void)step;
    pty_notice_opens(&stepper->module->pty);
    return STEP_DONE;
}

static const char *on_or_off(bool on)
{
    return on ? "on" : "off";
}

static bool parse_cursor(struct scanner *scanner, struct step *step)
{
    return scan_number(scanner, "a column", 1, scanner->scope->model->columns + 1, &step->column) &&
           scan_number(scanner, "a row", 1, scanner->scope->model->rows, &step->row);
}

static enum verdict check_cursor(const struct step *step, const struct view *seen,
                                 struct buffer *why)
{
    const struct screen *screen = &seen->device->screen;
    return holds_if(screen->column + 1 == step->column && screen->row + 1 == step->row, why,
                    "the cursor is at column %d, row %d, not at column %d, row %d",
                    screen->column + 1, screen->row + 1, (int)step->column, (int)step->row);
}

static bool parse_gpo(struct scanner *scanner, struct step *step)
{
    return scan_number(scanner, "a GPO number", 1, scanner->scope->model->firmware->gpos,
                       &step->number) &&
           scan_switch(scanner, &step->on);
}

static enum verdict check_gpo(const struct step *step, const struct view *seen, struct buffer *why)
{
    return holds_if(device_gpo(seen->device, (int)step->number - 1) == step->on, why,
                    "GPO %d is %s, not %s", (int)step->number, on_or_off(!step->on),
                    on_or_off(step->on));
}

static bool parse_reading(struct scanner *scanner, struct step *step)
{
    const struct reading *reading = step->reading = &readings[step->number];
    step->flags |= reading->source == IN_SETTINGS ? STEP_READS_STATE
                   : reading->source == ON_SCREEN ? STEP_READS_SCREENS
                                                  : STEP_READS_OUTPUTS;
    if (scan_keyword(scanner, "null")) {
        step->number = NOT_FITTED;
        return true;
    }
    if (!model_has(scanner->scope->model, reading->needs))
        return scan_fail(scanner, "the %s has no %s", scanner->scope->model->name, reading->name);
    if (!reading->is_switch)
        return scan_number(scanner, "a number", 0, INT64_MAX, &step->number);
    const bool ok = scan_switch(scanner, &step->on);
    step->number = step->on;
    return ok;
}

static struct short_text reading_text(const struct reading *reading, int64_t value)
{
    struct short_text result;
    if (value == NOT_FITTED || reading->is_switch)
        snprintf(result.text, sizeof result.text, "%s",
                 value == NOT_FITTED ? "null" : on_or_off(value));
    else
        snprintf(result.text, sizeof result.text, "%" PRId64, value);
    return result;
}

static enum verdict check_reading(const struct step *step, const struct view *seen,
                                  struct buffer *why)
{
    const int64_t value = step->reading->source == IN_SETTINGS
                              ? seen->state->readings[step->reading - readings]
                              : device_read(seen->device, step->reading);
    return holds_if(value == step->number, why, "%s is %s, not %s", step->reading->name,
                    reading_text(step->reading, value).text,
                    reading_text(step->reading, step->number).text);
}

static bool parse_model(struct scanner *scanner, struct step *step)
{
    struct device_options options = {0};
    struct buffer name = {0};
    const bool ok = scan_argument(scanner, &name) &&
                    (device_option_set(&options, "model", buffer_text(&name), scanner->problem) ||
                     scan_blame(scanner));
    step->number = ok ? options.model - models : 0;
    buffer_free(&name);
    return ok;
}

static enum verdict check_model(const struct step *step, const struct view *seen,
                                struct buffer *why)
{
    const struct model *model = seen->device->model;
    return holds_if(model == &models[step->number], why, "the model is %s, not %s", model->name,
                    models[step->number].name) == HOLDS
               ? HOLDS
               : CANNOT_HOLD;
}

const struct step_kind state_steps[] = {
    {"screen", "", "Prints the rows", STEP_PRINTS | STEP_READS_SCREENS, .run = tell_rows},
    {"state", "", "Prints the state, as JSON", STEP_PRINTS, .run = tell_state},
    {"watch", "", "Gives the state now and as it changes, up to 60 times a second", STEP_WATCHES,
     .parse = parse_watch, .run = watch},
    {"expect cursor", "COL ROW", "The cursor is there", STEP_MAY_WAIT | STEP_READS_SCREENS,
     .parse = parse_cursor, .run = expect, .check = check_cursor},
    {"expect gpo", "N on|off", "That output is so", STEP_MAY_WAIT | STEP_READS_OUTPUTS,
     .parse = parse_gpo, .run = expect, .check = check_gpo},
    {"expect", "KEY VALUE",
     "That number or switch of the state is so: a number, `on`, `off` or `null`", STEP_MAY_WAIT,
     .parse = parse_reading, .run = expect, .check = check_reading, .keys = reading_names},
    {"expect model", "NAME", "The module is of that model", STEP_MAY_WAIT | STEP_READS_EVENTS,
     .parse = parse_model, .run = expect, .check = check_model},
    {0},
};
