/* The serial line, in both directions. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

#include "emu/core/module/ports.h"

enum { SHOWN_BYTES = 24 };

static enum outcome send(struct stepper *stepper, const struct step *step)
{
    if (module_is_live(stepper->module) && cable_is_full(&stepper->module->cable))
        return STEP_WAITING;
    cable_put(&stepper->module->cable, step->bytes.bytes, step->bytes.length, NULL);
    return STEP_DONE;
}

static bool parse_drain(struct scanner *scanner, struct step *step)
{
    step->on = !scan_keyword(scanner, "pty");
    return true;
}

/* What tcdrain waits for: the last byte to have left the host. Our library's `drain pty` waits only
 * until it has been read. */
static enum outcome drain(struct stepper *stepper, const struct step *step)
{
    struct module *module = stepper->module;
    if (!pty_catch_up(&module->pty))
        return STEP_WAITING;
    const int64_t unsent = cable_next_offset(&module->cable) - module->device.receiver.offset;
    if (step->on)
        pace_see_wait(&module->device);
    else
        stepper->answer = json_pack("{sI}", "unsent", (json_int_t)unsent);
    return step->on && unsent > 0 ? STEP_WAITING : STEP_DONE;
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

static enum verdict check_reply(struct stepper *stepper, const struct step *step,
                                const struct device *seen, struct buffer *why)
{
    (void)seen;
    const struct buffer *actual = &stepper->module->replies.unchecked;
    stepper->progress.expectation.held_at =
        step->bytes.length ? stepper->module->replies.last_at : 0;
    if (stepper->module->replies.unchecked_overflowed) {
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
        buffer_truncate(&stepper->module->replies.unchecked, 0);
        stepper->module->replies.unchecked_overflowed = false;
    }
    return outcome;
}

/* The most of the wanted bytes that stand in a row anywhere, and where. */
static size_t longest_start(const struct buffer *bytes, const struct buffer *wanted, size_t *start)
{
    size_t least = 0;
    for (size_t most = wanted->length; least + 1 < most;) {
        const size_t length = (least + most) / 2;
        const uint8_t *found = memmem(buffer_text(bytes), bytes->length, wanted->bytes, length);
        *(found ? &least : &most) = length;
        *start = found ? (size_t)(found - bytes->bytes) : *start;
    }
    return least;
}

static void explain_not_received(const struct buffer *bytes, const struct buffer *wanted,
                                 struct buffer *why)
{
    size_t start = 0;
    const size_t same = longest_start(bytes, wanted, &start);
    const size_t skipped = same > SHOWN_BYTES / 2 ? same - SHOWN_BYTES / 2 : 0;
    buffer_printf(why, "the host has sent %zu bytes since the last such step, and not these",
                  bytes->length);
    buffer_printf(why, same ? "; the closest differ from byte %zu on\n" : "\n", same + 1);
    add_bytes_from(why, "  expected", wanted, skipped);
    if (same) {
        const struct buffer closest = {
            bytes->bytes + start,
            (size_t)earlier((int64_t)wanted->length, (int64_t)(bytes->length - start)), 0, 0};
        add_bytes_from(why, "   closest", &closest, skipped);
    }
}

/* What has been searched in vain is not searched again, so a flood cannot outrun a waiting step. */
static enum verdict check_received(struct stepper *stepper, const struct step *step,
                                   const struct device *seen, struct buffer *why)
{
    (void)seen;
    struct film *film = &stepper->module->film;
    struct progress *progress = &stepper->progress;
    int64_t *searched = step_state(stepper, sizeof *searched);
    const int64_t oldest = film->host_byte_count - (int64_t)film->host_bytes.length;
    const int64_t start = earlier(
        later(later(stepper->received_until, why ? 0 : *searched), oldest), film->host_byte_count);
    const struct buffer bytes = {film->host_bytes.bytes + (start - oldest),
                                 (size_t)(film->host_byte_count - start), 0, 0};
    if (progress->expectation.streak.is_on)
        return HOLDS;
    const uint8_t *found =
        memmem(buffer_text(&bytes), bytes.length, buffer_text(&step->bytes), step->bytes.length);
    if (found) {
        stepper->received_until = start + (found - bytes.bytes) + (int64_t)step->bytes.length;
        progress->expectation.held_at = film_moment_of(film, stepper->received_until - 1).time;
        return HOLDS;
    }
    *searched = film->host_byte_count - (int64_t)step->bytes.length;
    if (why)
        explain_not_received(&bytes, &step->bytes, why);
    if (why && oldest > stepper->received_until)
        buffer_printf(why, "only the last %d KiB of its bytes are kept\n", KEPT_HOST_BYTES / 1024);
    return NOT_YET;
}

static bool parse_received(struct scanner *scanner, struct step *step)
{
    return parse_bytes(scanner, step) &&
           ((step->bytes.length > 0 && step->bytes.length <= KEPT_HOST_BYTES / 2) ||
            scan_fail(scanner, "expected from 1 byte to %d KiB", KEPT_HOST_BYTES / 2048));
}

static enum verdict check_host(struct stepper *stepper, const struct step *step,
                               const struct device *seen, struct buffer *why)
{
    (void)seen;
    stepper->progress.expectation.held_at = step->on ? 0 : film_now(&stepper->module->film);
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
    {"drain", "", "Waits until all that was sent has reached the module",
     STEP_ACTS | STEP_IS_PLUMBING, .parse = parse_drain, .run = drain},
    {"expect received", "BYTES", "The host has sent these bytes in a row, since the last such step",
     STEP_MAY_WAIT, .parse = parse_received, .run = expect, .check = check_received},
    {"expect reply", "BYTES", "The module has sent exactly this since the last such step",
     STEP_MAY_WAIT, .parse = parse_bytes, .run = expect_reply, .check = check_reply},
    {"expect no reply", "", "It has sent nothing since then", STEP_MAY_WAIT, .run = expect_reply,
     .check = check_reply},
    {"expect host", "on|off", "A host has a port open, or none has", STEP_MAY_WAIT,
     .parse = parse_switch, .run = expect_host, .check = check_host},
    {0},
};
