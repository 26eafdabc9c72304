#include "emu/steps/stepper.h"

#include <stdarg.h>

#define PATIENCE (2 * SECOND)

enum outcome wait_until(struct stepper *stepper, int64_t time)
{
    stepper->wake_at = time;
    return stepper->module->device.now < time ? STEP_WAITING : STEP_DONE;
}

enum outcome done_if(struct stepper *stepper, bool ok)
{
    if (!ok)
        buffer_printf(&stepper->report, "%s\n", stepper->problem.text);
    return ok ? STEP_DONE : STEP_REFUSED;
}

/* With no host, nothing more can happen once the line is idle, unless `within` says to wait. */
bool has_patience(struct stepper *stepper)
{
    const int64_t within = stepper->step.within;
    if (within < 0 && !stepper->module->live)
        return module_is_busy(stepper->module);
    return wait_until(stepper, stepper->started_at + (within < 0 ? PATIENCE : within)) ==
           STEP_WAITING;
}

enum verdict holds_if(bool condition, struct buffer *why, const char *format, ...)
{
    if (condition || !why)
        return condition ? HOLDS : NOT_YET;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_printf(why, "%s\n", text);
    return NOT_YET;
}

enum outcome expect(struct stepper *stepper, const struct step *step)
{
    const enum verdict verdict = step->kind->check(stepper, step, NULL);
    if (verdict == NOT_YET && has_patience(stepper))
        return STEP_WAITING;
    if (verdict != HOLDS)
        step->kind->check(stepper, step, &stepper->report);
    return verdict == HOLDS ? STEP_DONE : STEP_FAILED;
}

static enum outcome attempt(struct stepper *stepper)
{
    const struct step *step = &stepper->step;
    const struct step_observer *observer = stepper->observer;
    const bool is_observed = step_has(step, STEP_ACTS) && observer->context;
    stepper->wake_at = NEVER;
    if (is_observed)
        observer->before(observer->context, step, stepper->attempts == 0);
    stepper->attempts++;
    const enum outcome outcome = step->kind->run(stepper, step);
    if (is_observed)
        observer->after(observer->context, step, outcome);
    if (step_has(step, STEP_ACTS) && outcome != STEP_WAITING) {
        stepper->module->activity++;
        module_sync(stepper->module);
    }
    return outcome;
}

void stepper_start(struct stepper *stepper, struct step *step)
{
    module_read_ports(stepper->module);
    *stepper = (struct stepper){stepper->module,
                                stepper->host,
                                stepper->observer,
                                stepper->expected,
                                stepper->actual,
                                *step,
                                .started_at = stepper->module->device.now};
    *step = (struct step){0};
}

enum outcome stepper_poll(struct stepper *stepper)
{
    struct module *module = stepper->module;
    enum outcome outcome = attempt(stepper);
    while (outcome == STEP_WAITING && !module->live) {
        const int64_t next = earlier(stepper->wake_at, device_next_time(&module->device));
        module_advance(module, next == NEVER ? 0 : later(next - module->device.now, 0));
        if (next == NEVER || module->device.now < next)
            return done_if(stepper,
                           FAIL(&stepper->problem, "the virtual clock cannot go any further"));
        outcome = attempt(stepper);
    }
    return outcome;
}

int64_t stepper_deadline(const struct stepper *stepper)
{
    return stepper->wake_at == NEVER ? NEVER : stepper->wake_at - stepper->module->clock_offset;
}

void stepper_end_step(struct stepper *stepper)
{
    step_free(&stepper->step);
    json_decref(stepper->answer);
    buffer_free(&stepper->report);
    stepper->answer = NULL;
}

void stepper_free(struct stepper *stepper)
{
    stepper_end_step(stepper);
    image_free(&stepper->expected);
    image_free(&stepper->actual);
}
