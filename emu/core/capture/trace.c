#include "emu/core/capture/trace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/json.h"
#include "emu/base/message.h"
#include "emu/device/keypad.h"
#include "protocol/describe.h"

static const struct {
    const char *name, *meaning;
} kinds[] = {
    [EVENT_RECEIVED] = {"in", NULL},
    [EVENT_LOST] = {"lost", "the buffer was full"},
    [EVENT_SENT] = {"out", "sent to the host"},
    [EVENT_I2C_READ] = {"out", "read over I2C"},
    [EVENT_KEY_DOWN] = {"key", "down"},
    [EVENT_KEY_COUNTED] = {"key", "debounced"},
    [EVENT_KEY_UP] = {"key", "up"},
    [EVENT_SAVED] = {"save", NULL},
    [EVENT_POWER] = {"power", NULL},
};

static bool is_key(const struct event *event)
{
    return event->kind >= EVENT_KEY_DOWN && event->kind <= EVENT_KEY_UP;
}

static struct phrase describe(const struct trace *trace, const struct event *event)
{
    if (event->item)
        return describe_item(event->item, trace->device->model);
    struct phrase phrase;
    if (is_key(event))
        snprintf(phrase.text, sizeof phrase.text, "%s %s",
                 keypad_name(trace->device->model, event->key).text, kinds[event->kind].meaning);
    else if (event->kind == EVENT_POWER)
        snprintf(phrase.text, sizeof phrase.text, "%s", trace->device->powered ? "on" : "off");
    else
        snprintf(phrase.text, sizeof phrase.text, "%s", kinds[event->kind].meaning);
    return phrase;
}

static json_t *parameters_of(const struct item *item, const struct model *model)
{
    struct argument arguments[MAX_PARAMETERS];
    const int count = item_arguments(item, model, arguments);
    json_t *parameters = json_object();
    for (const struct argument *each = arguments; each < arguments + count; each++)
        json_object_set_new(parameters, each->parameter->name,
                            each->parameter->form >= FORM_DATA
                                ? json_from_bytes(item->bytes + each->start, (size_t)each->length)
                                : json_integer(each->value));
    return parameters;
}

static json_t *as_json(const struct trace *trace, const struct event *event, int64_t time)
{
    json_t *line = json_pack("{sI sI ss so ss}", "time_us", (json_int_t)(time / MICROSECOND),
                             "offset", (json_int_t)event->offset, "event", kinds[event->kind].name,
                             "bytes", json_from_bytes(event->bytes, event->length), "text",
                             describe(trace, event).text);
    if (event->item && event->item->kind == ITEM_COMMAND)
        json_object_update_new(line, json_pack("{ss so}", "command", event->item->command->name,
                                               "parameters",
                                               parameters_of(event->item, trace->device->model)));
    if (is_key(event))
        json_object_set_new(line, "key",
                            json_string(keypad_name(trace->device->model, event->key).text));
    return line;
}

static void write_out(struct trace *trace)
{
    if (!trace->error && !write_log(trace->fd, trace->unwritten.bytes, trace->unwritten.length))
        trace->error = errno;
    buffer_truncate(&trace->unwritten, 0);
}

/* The offset, the bytes and their meaning; without printf, which would take most of decode's time.
 */
static void add_columns(struct trace *trace, const struct event *event)
{
    enum { OFFSET_WIDTH = 8, BYTES_WIDTH = 17, MOST_DIGITS = 20 };
    struct buffer *out = &trace->unwritten;
    char *end = (char *)buffer_extend(out, MOST_DIGITS + BYTES_WIDTH + 3 * event->length +
                                               sizeof(struct phrase) + 8);
    int width = OFFSET_WIDTH;
    for (int64_t rest = event->offset / 100000000; rest; rest /= 10)
        width++;
    memset(end, ' ', MOST_DIGITS + BYTES_WIDTH + 4);
    char *digit = end + width;
    for (uint64_t rest = (uint64_t)event->offset; rest || digit == end + width; rest /= 10)
        *--digit = (char)('0' + rest % 10);
    end += width + 2;
    for (size_t i = 0; i < event->length; i++)
        *write_hex(end + 3 * i, event->bytes[i]) = ' ';
    end = stpcpy(end + later(3 * (int64_t)event->length - 1, BYTES_WIDTH), "  ");
    end = event->item ? describe_item_at(end, event->item, trace->device->model)
                      : stpcpy(end, describe(trace, event).text);
    *end++ = '\n';
    buffer_truncate(out, (size_t)(end - (char *)out->bytes));
}

static void write_line(struct trace *trace, const struct event *event, int64_t time)
{
    struct buffer *line = &trace->unwritten;
    if (trace->style == TRACE_JSON) {
        add_json_line(line, as_json(trace, event, time));
    } else {
        if (trace->style == TRACE_TEXT)
            buffer_printf(line, "%4" PRId64 ".%06" PRId64 " %-5s ", time / SECOND,
                          time % SECOND / MICROSECOND, kinds[event->kind].name);
        add_columns(trace, event);
    }
    if (line->length > READ_SIZE)
        write_out(trace);
}

static void end_run(struct trace *trace)
{
    struct event event = trace->run;
    const struct item text = {ITEM_TEXT, NULL, trace->run_bytes, event.length};
    if (event.length == 0)
        return;
    event.bytes = trace->run_bytes;
    event.item = event.kind == EVENT_RECEIVED ? &text : NULL;
    write_line(trace, &event, trace->run_time);
    trace->run.length = 0;
}

static void extend_run(struct trace *trace, const struct event *event)
{
    const bool counts_offsets = event->kind == EVENT_RECEIVED || event->kind == EVENT_LOST;
    for (size_t i = 0, part = 0; i < event->length; i += part) {
        if (trace->run.kind != event->kind || trace->run.length == sizeof trace->run_bytes)
            end_run(trace);
        if (trace->run.length == 0) {
            trace->run = (struct event){
                .kind = event->kind, .offset = event->offset + (counts_offsets ? (int64_t)i : 0)};
            trace->run_time = trace->device->now;
        }
        part = (size_t)earlier((int64_t)(event->length - i),
                               (int64_t)(sizeof trace->run_bytes - trace->run.length));
        memcpy(trace->run_bytes + trace->run.length, event->bytes + i, part);
        trace->run.length += part;
    }
}

static void hear(void *context, const struct event *heard)
{
    struct trace *trace = context;
    struct event event = *heard;
    if (!trace->fd || (trace->style == TRACE_COMMANDS && event.kind != EVENT_RECEIVED))
        return;
    if (!event.item && event.kind != EVENT_LOST)
        event.offset = trace->device->item_offset;
    if (event.length > 0 && (!event.item || event.item->kind == ITEM_TEXT)) {
        extend_run(trace, &event);
        return;
    }
    end_run(trace);
    write_line(trace, &event, trace->device->now);
}

void trace_start(struct trace *trace, struct module *module, int fd, enum trace_style style)
{
    *trace =
        (struct trace){.fd = fd, .name = "the output", .style = style, .device = &module->device};
    module_add_observer(module, (struct observer){trace, hear, NULL});
}

bool trace_open(struct trace *trace, struct module *module, const char *path,
                struct problem *problem)
{
    const int fd = strcmp(path, "-") == 0 ? STDERR_FILENO : open_output(path, 0);
    if (fd < 0)
        return FAIL(problem, "cannot write the trace %s: %s", path, strerror(errno));
    trace_start(trace, module, fd, path_ends_with(path, ".jsonl") ? TRACE_JSON : TRACE_TEXT);
    trace->name = path;
    return true;
}

void trace_flush(struct trace *trace)
{
    if (!trace->fd)
        return;
    if (!device_is_busy(trace->device))
        end_run(trace);
    write_out(trace);
}

bool trace_close(struct trace *trace)
{
    if (!trace->fd)
        return true;
    const struct decoder *decoder = &trace->device->decoder;
    const struct item rest = {ITEM_NONE, decoder->command, decoder->bytes, (size_t)decoder->length};
    end_run(trace);
    if (rest.length)
        write_line(trace,
                   &(struct event){EVENT_RECEIVED, rest.bytes, rest.length,
                                   trace->device->item_offset, &rest, 0},
                   trace->device->now);
    trace_flush(trace);
    if (trace->fd > STDERR_FILENO && close(trace->fd) != 0 && !trace->error)
        trace->error = errno;
    trace->fd = 0;
    buffer_free(&trace->unwritten);
    if (trace->error)
        say("cannot write %s: %s", trace->name, strerror(trace->error));
    return !trace->error;
}
