/* The serial line, in both directions. */
#include "emu/steps/stepper.h"

enum { SHOWN_BYTES = 24 };

static enum outcome send(struct stepper *stepper, const struct step *step)
{
    if (stepper->module->live && module_is_full(stepper->module))
        return STEP_WAITING;
    module_receive(stepper->module, step->bytes.bytes, step->bytes.length, NULL);
    return STEP_DONE;
}

/* What tcdrain waits for: the last byte to have left the host. */
static enum outcome drain(struct stepper *stepper, const struct step *step)
{
    (void)step;
    const struct module *module = stepper->module;
    return module_host_offset(module) > module->device.receiver.offset ? STEP_WAITING : STEP_DONE;
}

static void add_bytes_from(struct buffer *why, const char *label, const struct buffer *bytes,
                           size_t start)
{
    const size_t left = bytes->length - start;
    buffer_printf(why, "%s %s", label, bytes->length == 0 ? "nothing" : start ? "... " : "");
    if (left)
        buffer_add_hex(why, bytes->bytes + start, left < SHOWN_BYTES ? left : SHOWN_BYTES);
    if (start || left > SHOWN_BYTES)
        buffer_printf(why, "%s (%zu bytes)", left > SHOWN_BYTES ? " ..." : "", bytes->length);
    buffer_add_byte(why, '\n');
}

static enum verdict check_reply(const struct stepper *stepper, const struct step *step,
                                struct buffer *why)
{
    const struct buffer *actual = &stepper->module->unchecked;
    if (stepper->module->unchecked_overflowed) {
        holds_if(false, why,
                 "the module has sent more than the limit of %d bytes since the last check",
                 UNCHECKED_REPLIES);
        return CANNOT_HOLD;
    }
    if (buffer_equals(actual, &step->bytes))
        return HOLDS;
    size_t same = 0;
    while (same < actual->length && same < step->bytes.length &&
           actual->bytes[same] == step->bytes.bytes[same])
        same++;
    if (why) {
        const size_t start = same > SHOWN_BYTES / 2 ? same - SHOWN_BYTES / 2 : 0;
        buffer_printf(why, "the reply differs from byte %zu on\n", same + 1);
        add_bytes_from(why, "  expected", &step->bytes, start);
        add_bytes_from(why, "    actual", actual, start);
    }
    return same == actual->length ? NOT_YET : CANNOT_HOLD;
}

static enum outcome expect_reply(struct stepper *stepper, const struct step *step)
{
    const enum outcome outcome = expect(stepper, step);
    if (outcome != STEP_WAITING) {
        buffer_truncate(&stepper->module->unchecked, 0);
        stepper->module->unchecked_overflowed = false;
    }
    return outcome;
}

static enum verdict check_host(const struct stepper *stepper, const struct step *step,
                               struct buffer *why)
{
    return holds_if(module_has_host(stepper->module) == step->on, why, "%s host has the port open",
                    step->on ? "no" : "a");
}

static enum outcome expect_host(struct stepper *stepper, const struct step *step)
{
    pty_notice_opens(&stepper->module->pty);
    return expect(stepper, step);
}

const struct step_kind line_steps[] = {
    {"send", "BYTES", "Sends them as a host would", STEP_ACTS | STEP_AS_HOST, .parse = parse_bytes,
     .run = send},
    {"drain", "", "Waits until all that was sent has reached the module", STEP_ACTS, .run = drain},
    {"expect reply", "BYTES", "The module has sent exactly this since the last such step",
     STEP_MAY_WAIT, .parse = parse_bytes, .run = expect_reply, .check = check_reply},
    {"expect no reply", "", "It has sent nothing since then", STEP_MAY_WAIT, .run = expect_reply,
     .check = check_reply},
    {"expect host", "on|off", "A host has a port open, or none has", STEP_MAY_WAIT,
     .parse = parse_switch, .run = expect_host, .check = check_host},
    {0},
};
