#include "emu/tester/record/recorder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/core/module/ports.h"
#include "emu/device/keypad.h"
#include "emu/tester/record/heading.h"
#include "emu/tester/record/row.h"
#include "emu/tester/record/screens.h"
#include "emu/tester/record/timing.h"
#include "emu/tester/steps/scenario.h"

enum { BYTES_A_LINE = 60, LONGEST_SEND_LINE = 80 };

struct recorder {
    struct module *module;
    const struct host *host;
    struct step_observer *steps;
    const struct device *device;
    char *path;
    int fd, error;
    size_t written;
    struct buffer text, send_line;
    bool spawns, sending, pressing, host_was_seen;
    int64_t last_time;
    bool timers_ran;
    /* With repeat off only the moment that a key counts matters, and one `press` says that. */
    bool held_in_full[MAX_KEYS];
    bool was_hurried[MAX_KEYS]; /* `press` cut its debounce time short */
    struct screens screens;

    /* A `hold` that may yet turn out to be a tap. Its line is kept back until that is known. */
    struct {
        bool is_pending;
        int key;
        size_t line_start, line_end;
        int64_t since;
    } tap;
};

static void end_send_line(struct recorder *recorder)
{
    if (recorder->send_line.length)
        buffer_printf(&recorder->text, "send%s\n", buffer_text(&recorder->send_line));
    buffer_truncate(&recorder->send_line, 0);
}

static bool may_be_tap(const struct recorder *recorder)
{
    return recorder->tap.is_pending && recorder->text.length == recorder->tap.line_end &&
           recorder->device->now - recorder->tap.since < FIRST_REPEAT;
}

static void write_out(struct recorder *recorder)
{
    struct buffer *text = &recorder->text;
    if (may_be_tap(recorder))
        return;
    recorder->tap.is_pending = false;
    if (!recorder->error && recorder->written + text->length > (size_t)LARGEST_SCENARIO_MIB * MIB)
        recorder->error = EFBIG;
    if (!recorder->error && !write_log(recorder->fd, text->bytes, text->length))
        recorder->error = errno;
    recorder->written += text->length;
    buffer_truncate(text, 0);
}

static bool a_key_is_timed(const struct recorder *recorder)
{
    return memchr(recorder->held_in_full, true, sizeof recorder->held_in_full) != NULL;
}

static bool timers_run(const struct recorder *recorder)
{
    const struct device *device = recorder->device;
    return a_key_is_timed(recorder) ||
           (!recorder->spawns && (device->real_timing || device->light_off_at != NEVER));
}

/* Call before writing anything that happens now. */
static void catch_up(struct recorder *recorder)
{
    int64_t pause = recorder->device->now - recorder->last_time;
    pause -= recorder->spawns ? pause % MILLISECOND : 0;
    if (pause >= MICROSECOND && (recorder->timers_ran || timers_run(recorder))) {
        end_send_line(recorder);
        for (; pause > 365 * DAY; pause -= 365 * DAY)
            buffer_printf(&recorder->text, "wait %s\n", format_duration(365 * DAY).text);
        buffer_printf(&recorder->text, "wait %s\n", format_duration(pause).text);
    }
    recorder->last_time = recorder->device->now;
    recorder->timers_ran = false;
}

static struct buffer *begin_line(struct recorder *recorder)
{
    catch_up(recorder);
    end_send_line(recorder);
    return &recorder->text;
}

/* Expectations */

static void expect_no_new_warnings(struct recorder *recorder)
{
    const char *lead = " except ";
    buffer_add_text(&recorder->text, "expect no warnings");
    for (enum warning_code code = 0; code < WARNING_CODES; code++) {
        if (warnings_include(&recorder->device->warnings, code)) {
            buffer_printf(&recorder->text, "%s%s", lead, warning_names[code]);
            lead = " ";
        }
    }
    buffer_add_byte(&recorder->text, '\n');
}

static void suggest_golden_film(struct recorder *recorder)
{
    const char *name = path_name(recorder->path);
    const size_t ending = path_ends_with(name, ".scn") ? strlen(".scn") : 0;
    char *film = must_format("%.*s.film", (int)(strlen(name) - ending), name);
    buffer_add_text(&recorder->text,
                    "\n# To check every screen and its time as well, take the # off the last line,"
                    "\n# and run `orbemu test --update` once. A host that shows the time needs "
                    "`clock`.\n# expect film ");
    add_quoted_word(&recorder->text, strpbrk(film, "\r\n") ? "recording.film" : film);
    buffer_add_byte(&recorder->text, '\n');
    free(film);
}

/* Without a host the bytes are in the recording, so the screen will be just as it is now. */
static void expect_screen(struct recorder *recorder, const char *exit_line)
{
    struct buffer *text = begin_line(recorder);
    if (recorder->spawns) {
        screens_write(&recorder->screens, exit_line, text);
        return;
    }
    buffer_add_byte(text, '\n');
    for (int row = 0; row < recorder->device->model->rows; row++) {
        record_row(text, recorder->device, row, &(struct row_plan){0});
        buffer_add_byte(text, '\n');
    }
}

/* The person is about to do something, which a spawned host must be there to see. */
static void prompt(struct recorder *recorder)
{
    expect_screen(recorder, NULL);
    if (recorder->spawns && !recorder->host_was_seen && module_has_host(recorder->module)) {
        buffer_add_text(&recorder->text, "expect host on within 10s\n");
        recorder->host_was_seen = true;
    }
    if (recorder->spawns && !a_key_is_timed(recorder))
        screens_keep_time(&recorder->screens, &recorder->text);
    screens_restart(&recorder->screens);
}

/* What happens */

static void add_key_step(struct recorder *recorder, const char *verb, int key)
{
    const struct key_names *names = &recorder->module->setup->device.keys;
    struct buffer *text = begin_line(recorder);
    recorder->tap.line_start = text->length;
    buffer_printf(text, "%s %s\n", verb, key_label(recorder->device->model, names, key).text);
    recorder->screens.follows_key = true;
}

static void begin_hold(struct recorder *recorder, int key)
{
    prompt(recorder);
    add_key_step(recorder, "hold", key);
    recorder->held_in_full[key] = true;
    recorder->tap.is_pending = true;
    recorder->tap.key = key;
    recorder->tap.line_end = recorder->text.length;
    recorder->tap.since = recorder->device->now;
}

/* The key counted once and never repeated, which is all that `press` says. */
static bool turn_hold_into_press(struct recorder *recorder, int key)
{
    if (!may_be_tap(recorder) || recorder->tap.key != key || recorder->send_line.length ||
        !recorder->device->keypad.keys[key].counted)
        return false;
    buffer_truncate(&recorder->text, recorder->tap.line_start);
    recorder->tap.is_pending = recorder->held_in_full[key] = recorder->was_hurried[key] = false;
    recorder->timers_ran = false;
    add_key_step(recorder, "press", key);
    return true;
}

/* A real pause is never exact, so it is made to end midway between two repeats. */
static void end_hold(struct recorder *recorder, int key)
{
    const int64_t to_next_repeat = recorder->device->keypad.keys[key].due - recorder->device->now;
    if (recorder->spawns && recorder->device->keypad.keys[key].counted &&
        to_next_repeat <= NEXT_REPEAT)
        recorder->last_time -= to_next_repeat - NEXT_REPEAT / 2;
    add_key_step(recorder, recorder->was_hurried[key] ? "press" : "release", key);
    recorder->held_in_full[key] = recorder->was_hurried[key] = false;
    screens_restart(&recorder->screens); /* what changed meanwhile was the answer to it */
}

static bool sets_gpo(const struct item *item)
{
    return item->kind == ITEM_COMMAND &&
           (item->command->action == DO_GPO || item->command->action == DO_ONLY_GPO);
}

static void hear(void *context, const struct event *event)
{
    struct recorder *recorder = context;
    const struct device *device = recorder->device;
    bool *in_full = &recorder->held_in_full[event->key];
    if (event->kind == EVENT_KEY_DOWN && device->settings.repeat != REPEAT_OFF &&
        !recorder->pressing) {
        begin_hold(recorder, event->key);
    } else if (event->kind == EVENT_KEY_COUNTED && !*in_full) {
        prompt(recorder);
        add_key_step(recorder, "press", event->key);
    } else if (event->kind == EVENT_KEY_COUNTED) {
        recorder->was_hurried[event->key] = recorder->pressing;
    } else if (event->kind == EVENT_KEY_UP && *in_full &&
               !turn_hold_into_press(recorder, event->key)) {
        end_hold(recorder, event->key);
    } else if (event->kind == EVENT_RECEIVED && sets_gpo(event->item)) {
        const struct item *item = event->item;
        outputs_note_use(&recorder->screens.outputs,
                         item->length > COMMAND_HEAD ? item->bytes[COMMAND_HEAD] - 1 : 0);
    }
}

/* A line for each command, or so, keeps the file readable. */
static void hear_host(void *context, const uint8_t *bytes, size_t count)
{
    struct recorder *recorder = context;
    if (recorder->error || count == 0 || (recorder->spawns && !recorder->sending))
        return;
    catch_up(recorder);
    for (size_t at = 0; at < count;) {
        size_t length = 1;
        while (at + length < count && length < BYTES_A_LINE && bytes[at + length] != COMMAND_PREFIX)
            length++;
        if (bytes[at] == COMMAND_PREFIX || recorder->send_line.length + length > LONGEST_SEND_LINE)
            end_send_line(recorder);
        add_byte_items(&recorder->send_line, bytes + at, length);
        at += length;
    }
}

/* Bytes are spelled out, since they may have come from a file. */
static void copy_step(struct recorder *recorder, const struct step *step)
{
    struct buffer *text = begin_line(recorder);
    if (step->bytes.length == 0 || step->bytes.length > LONGEST_LINE / 8) {
        buffer_printf(text, "%s\n", step->source);
        return;
    }
    buffer_printf(text, "%s 0x%02X", step->kind->words, (int)step->number);
    add_byte_items(text, step->bytes.bytes, step->bytes.length);
    buffer_add_byte(text, '\n');
}

/* Keys and bytes are recorded as they reach the device; so is time, unless a host keeps it. */
static bool is_copied(const struct recorder *recorder, const struct step *step)
{
    return step_has(step, STEP_RECORDED) &&
           (recorder->spawns ? !step_has(step, STEP_AS_HOST) : step->kind->action != ACTION_JUMP);
}

static void before_step(void *context, const struct step *step, bool is_first)
{
    struct recorder *recorder = context;
    recorder->sending = step_has(step, STEP_AS_HOST) && !step_has(step, STEP_RECORDED);
    recorder->pressing = step_has(step, STEP_TAPS);
    if (is_first && recorder->spawns && (is_copied(recorder, step) || recorder->sending))
        prompt(recorder);
    else if (is_first && is_copied(recorder, step))
        begin_line(recorder);
}

static void after_step(void *context, const struct step *step, enum outcome outcome)
{
    struct recorder *recorder = context;
    recorder->sending = recorder->pressing = false;
    if (outcome == STEP_DONE && is_copied(recorder, step)) {
        recorder->last_time = recorder->device->now;
        copy_step(recorder, step);
    }
    recorder_tend(recorder);
}

void recorder_tend(struct recorder *recorder)
{
    recorder->timers_ran = recorder->timers_ran || timers_run(recorder);
    write_out(recorder);
}

struct recorder *recorder_open(struct module *module, const struct host *host,
                               struct step_observer *steps, const struct recording *recording,
                               struct problem *problem)
{
    struct buffer heading = {0};
    const bool ready = record_heading(module, recording, &heading, problem);
    const int fd = ready ? open_output(recording->path, 0) : -1;
    if (fd < 0) {
        if (ready)
            problem_set(problem, "cannot write %s: %s", recording->path, strerror(errno));
        buffer_free(&heading);
        return NULL;
    }
    struct recorder *recorder = must_calloc(1, sizeof *recorder);
    *recorder = (struct recorder){.module = module,
                                  .host = host,
                                  .steps = steps,
                                  .device = &module->device,
                                  .fd = fd,
                                  .text = heading};
    recorder->path = must_strdup(recording->path);
    recorder->spawns = recording->host != NULL;
    recorder->last_time = recorder->device->now;
    screens_start(&recorder->screens, &module->film, recorder->path);
    *steps = (struct step_observer){recorder, before_step, after_step};
    module_add_observer(module, (struct observer){recorder, hear, hear_host});
    recorder_tend(recorder);
    return recorder;
}

bool recorder_close(struct recorder *recorder)
{
    const struct child *host = &recorder->host->process;
    struct buffer exit_line = {0};
    if (recorder->spawns && !host->running) {
        buffer_printf(&exit_line, "expect exit %d", host->status);
        end_with_timeout(&exit_line,
                         film_now(&recorder->module->film) - recorder->screens.expected_until);
    }
    recorder->tap.is_pending = false;
    expect_screen(recorder, exit_line.length ? buffer_text(&exit_line) : NULL);
    buffer_free(&exit_line);
    if (recorder->spawns) {
        expect_no_new_warnings(recorder);
        suggest_golden_film(recorder);
    }
    write_out(recorder);
    const int error = close(recorder->fd) != 0 && !recorder->error ? errno : recorder->error;
    if (error == EFBIG)
        say("%s stops early: a scenario holds %d MiB at most", recorder->path,
            LARGEST_SCENARIO_MIB);
    else if (error)
        say("cannot write %s: %s", recorder->path, strerror(error));
    *recorder->steps = (struct step_observer){0};
    module_remove_observer(recorder->module, recorder);
    buffer_free(&recorder->text);
    buffer_free(&recorder->send_line);
    screens_free(&recorder->screens);
    free(recorder->path);
    free(recorder);
    return !error;
}
