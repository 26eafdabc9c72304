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

/* The stream's bytes between those counts, as far as they are kept. */
static struct buffer bytes_between(const struct stream *stream, int64_t from, int64_t to)
{
    to = later(earlier(to, stream->count), stream_start(stream));
    from = earlier(later(from, stream_start(stream)), to);
    if (from == to)
        return (struct buffer){0};
    return (struct buffer){stream->latest.bytes + (from - stream_start(stream)),
                           (size_t)(to - from), 0, 0};
}

static enum verdict check_reply(const struct step *step, const struct view *seen,
                                struct buffer *why)
{
    const struct stream *stream = &seen->film->streams[REPLIES];
    const struct buffer unchecked =
        bytes_between(stream, seen->search->from, seen->state->counts[REPLIES]);
    const struct buffer *actual = &unchecked;
    if (seen->search->from < stream_start(stream)) {
        holds_if(false, why,
                 "the module has sent more than the limit of %d bytes since the last check",
                 KEPT_FILM_REPLIES);
        return CANNOT_HOLD;
    }
    seen->search->end = seen->search->from + (int64_t)step->bytes.length;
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
static enum verdict check_received(const struct step *step, const struct view *seen,
                                   struct buffer *why)
{
    const struct stream *stream = &seen->film->streams[HOST_BYTES];
    struct search *search = seen->search;
    if (!search->end) {
        const struct buffer bytes =
            bytes_between(stream, later(search->from, search->searched), stream->count);
        const uint8_t *found = memmem(buffer_text(&bytes), bytes.length, buffer_text(&step->bytes),
                                      step->bytes.length);
        search->searched = stream->count - (int64_t)step->bytes.length;
        search->end = found ? stream_start(stream) + (found - stream->latest.bytes) +
                                  (int64_t)step->bytes.length
                            : 0;
    }
    if (search->end && search->end <= seen->state->counts[HOST_BYTES])
        return HOLDS;
    const struct buffer unchecked =
        bytes_between(stream, search->from, seen->state->counts[HOST_BYTES]);
    if (why)
        explain_not_received(&unchecked, &step->bytes, why);
    if (why && stream_start(stream) > search->from)
        buffer_printf(why, "only the last %d KiB of its bytes are kept\n", KEPT_HOST_BYTES / 1024);
    return NOT_YET;
}

static bool parse_received(struct scanner *scanner, struct step *step)
{
    return parse_bytes(scanner, step) &&
           ((step->bytes.length > 0 && step->bytes.length <= KEPT_HOST_BYTES / 2) ||
            scan_fail(scanner, "expected from 1 byte to %d KiB", KEPT_HOST_BYTES / 2048));
}

static enum verdict check_host(const struct step *step, const struct view *seen, struct buffer *why)
{
    return holds_if(seen->state->circumstances.has_host == step->on, why,
                    "%s host has the port open", step->on ? "no" : "a");
}

static enum outcome notice_opens(struct stepper *stepper, struct step *step)
{
    (void)step;
    pty_notice_opens(&stepper->module->pty);
    return STEP_DONE;
}

const struct step_kind line_steps[] = {
    {"send", "BYTES", "Sends them as a host would", STEP_ACTS | STEP_AS_HOST, .parse = parse_bytes,
     .run = send},
    {"drain", "", "Waits until all that was sent has reached the module",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_IS_PLUMBING, .parse = parse_drain, .run = drain},
    {"expect received", "BYTES", "The host has sent these bytes in a row, since the last such step",
     STEP_MAY_WAIT | STEP_READS_EVENTS, .parse = parse_received, .run = expect,
     .check = check_received, .stream = HOST_BYTES},
    {"expect reply", "BYTES", "The module has sent exactly this since the last such step",
     STEP_MAY_WAIT | STEP_READS_EVENTS, .parse = parse_bytes, .run = expect, .check = check_reply,
     .stream = REPLIES},
    {"expect no reply", "", "It has sent nothing since then", STEP_MAY_WAIT | STEP_READS_EVENTS,
     .run = expect, .check = check_reply, .stream = REPLIES},
    {"expect host", "on|off", "A host has a port open, or none has",
     STEP_MAY_WAIT | STEP_READS_EVENTS, .parse = parse_switch, .prepare = notice_opens,
     .run = expect, .check = check_host},
    {0},
};
