#include "emu/core/film/film.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/device/keypad.h"

enum { SHORT_SHOTS = 2048, SHORT_LOG = 192 * KIB, LONG_TIMES = 32, LONGEST_NOTE = 400 };

static void see(void *context, enum screen_change change, int row, int column, int count)
{
    camera_see(context, change, row, column, count);
}

/* The memory is not cleared, so only the part in use is ever touched. */
static void set_length(struct film *film, enum film_length length)
{
    const int scale = length == FILM_LONG ? LONG_TIMES : 1;
    struct reel *reel = &film->reel;
    assert(reel->first == 0);
    reel->capacity = SHORT_SHOTS * scale;
    reel->shots = must_realloc(reel->shots, (size_t)reel->capacity * sizeof(struct shot));
    film->wire.limit = film->steps.limit = film->output.limit = film->keys.limit =
        film->dates.limit = SHORT_LOG * (size_t)scale;
}

void film_lengthen(struct film *film)
{
    set_length(film, FILM_LONG);
}

void film_start(struct film *film, struct device *device, enum film_length length)
{
    film_free(film);
    device->screen.watcher = (struct screen_watcher){0};
    if (length == FILM_OFF)
        return;
    film->device = device;
    film->first_write = NO_MOMENT;
    set_length(film, length);
    film->states.each = must_realloc(NULL, KEPT_STATES * sizeof(struct state));
    film->actions.each = must_realloc(NULL, KEPT_ACTIONS * sizeof(struct action));
    camera_start(&film->camera, device, &film->reel);
    device->screen.watcher = (struct screen_watcher){see, &film->camera};
    film_note_state(film);
}

void film_free(struct film *film)
{
    free(film->reel.shots);
    free(film->spare);
    log_free(&film->wire);
    log_free(&film->steps);
    log_free(&film->output);
    log_free(&film->keys);
    log_free(&film->dates);
    free(film->zone);
    free(film->states.each);
    free(film->actions.each);
    for (int name = 0; name < STREAMS; name++)
        buffer_free(&film->streams[name].latest);
    memset(film, 0, sizeof *film);
}

int64_t film_now(struct film *film)
{
    struct moment *now = &film->camera.now;
    return now->time = later(now->time, film->device->now - film->jumped);
}

struct moment film_moment(struct film *film)
{
    return (struct moment){film_now(film), ++film->camera.now.order};
}

static void add_to_stream(struct film *film, enum stream_name name, const uint8_t *bytes,
                          size_t count)
{
    static const size_t limits[STREAMS] = {KEPT_HOST_BYTES, KEPT_FILM_REPLIES, KEPT_OUTPUT};
    buffer_add_within(&film->streams[name].latest, bytes, count, limits[name]);
    film->streams[name].count += (int64_t)count;
}

void film_note_state(struct film *film)
{
    if (!film->device)
        return;
    struct state state;
    state_take(&state, film->device);
    state.since = film_now(film);
    state.circumstances.is_live = film->circumstances.is_live;
    state.circumstances.has_host = film->circumstances.has_host;
    state.circumstances.exit_status = film->circumstances.exit_status;
    for (int name = 0; name < STREAMS; name++)
        state.counts[name] = film->streams[name].count;
    states_add(&film->states, &state);
}

void film_note_action(struct film *film, enum action_kind kind, int64_t size)
{
    actions_add(&film->actions, kind, size, film_moment(film), states_last(&film->states));
}

static void hear_key(struct film *film, const struct event *event)
{
    if (event->kind == EVENT_KEY_DOWN)
        log_add(&film->keys, (struct note){film->camera.now, .wire = {.key = (uint8_t)event->key}},
                "");
    if (film->circumstances.is_live && event->kind == EVENT_KEY_DOWN)
        film_note_action(film, ACTION_KEY, 1);
    else if (film->circumstances.is_live)
        film_note_action(film, ACTION_RELEASE, keypad_has_up_code(film->device, event->key));
}

void film_note_date(struct film *film, int64_t date, bool is_frozen, const char *zone)
{
    log_add(&film->dates, (struct note){film_moment(film), .date = {date, is_frozen}}, "");
    free(film->zone);
    film->zone = zone ? must_strdup(zone) : NULL;
}

void film_note_host_start(struct film *film)
{
    struct stream *output = &film->streams[HOST_OUTPUT];
    buffer_truncate(&output->latest, 0);
    output->checked = output->count;
    film->circumstances.exit_status = STILL_RUNNING;
    film->host_started_at = film->device ? film_now(film) : 0;
    film->host_began_at = NEVER;
}

void film_note_host_end(struct film *film, int status)
{
    if (!film->device || film->circumstances.exit_status == status)
        return;
    film->circumstances.exit_status = status;
    film->host_began_at = earlier(film->host_began_at, film_now(film));
    film_note_state(film);
}

int64_t film_host_begins_at(const struct film *film, int64_t timeout)
{
    return earlier(film->host_began_at, film->host_started_at + timeout);
}

/* The host may have been waiting for the reply. */
static void hear_reply(struct film *film, const struct event *event)
{
    add_to_stream(film, REPLIES, event->bytes, event->length);
    camera_note_wait(&film->camera);
}

/* Text, replies and losses come a byte at a time from some hosts, and under real timing. */
static bool continues(const struct note *last, const struct note *note)
{
    const struct wire_note *wire = &note->wire;
    const bool is_run =
        wire->event == EVENT_RECEIVED ? wire->item_kind == ITEM_TEXT : note->length > 0;
    return is_run && last->wire.event == wire->event && last->wire.item_kind == wire->item_kind &&
           last->length > 0 && last->length < MAX_COLUMNS && note->at.time - last->at.time < SECOND;
}

void film_hear(struct film *film, const struct event *event)
{
    if (!film->device || event->kind == EVENT_SAVED || event->kind == EVENT_KEY_COUNTED)
        return;
    const struct item *item = event->item;
    const struct note last = log_last(&film->wire).note;
    const struct note note = {
        .at = film_moment(film),
        .length = (uint16_t)earlier((int64_t)event->length, MAX_COMMAND_LENGTH),
        .wire = {.offset = event->offset,
                 .event = (uint8_t)event->kind,
                 .item_kind = (uint8_t)(item ? item->kind : ITEM_NONE),
                 .command = (uint8_t)(item && item->command ? item->command - commands : 0),
                 .key = (uint8_t)event->key,
                 .is_powered = film->device->powered}};
    if (continues(&last, &note))
        log_extend_last(&film->wire, event->bytes, note.length);
    else
        log_add(&film->wire, note, event->bytes);
    if (item)
        camera_hear(&film->camera, item);
    else if (event->kind == EVENT_POWER)
        camera_follow_power(&film->camera);
    else if (event->kind == EVENT_SENT || event->kind == EVENT_I2C_READ)
        hear_reply(film, event);
    else if (event->kind == EVENT_KEY_DOWN || event->kind == EVENT_KEY_UP)
        hear_key(film, event);
}

void film_hear_host(struct film *film, const uint8_t *bytes, size_t count)
{
    if (!film->device)
        return;
    add_to_stream(film, HOST_BYTES, bytes, count);
    if (count == 0)
        return;
    const struct moment now = {film_now(film), film->camera.now.order};
    film->host_began_at = earlier(film->host_began_at, now.time);
    film->first_write = earlier_moment(film->first_write, now);
    actions_take(&film->actions, ACTION_START, now);
    actions_take(&film->actions, ACTION_PLUG, now);
}

void film_forget_host_bytes(struct film *film, size_t count)
{
    struct stream *stream = &film->streams[HOST_BYTES];
    const size_t kept = stream->latest.length;
    buffer_truncate(&stream->latest, kept > count ? kept - count : 0);
    stream->count -= (int64_t)count;
}

void film_hear_output(struct film *film, const uint8_t *bytes, size_t count)
{
    add_to_stream(film, HOST_OUTPUT, bytes, count);
    film_note_state(film);
    for (size_t length = 0; count > 0; bytes += length, count -= length) {
        const struct entry last = log_last(&film->output);
        const bool is_open = last.bytes && last.bytes[last.note.length - 1] != '\n' &&
                             last.note.length < LONGEST_NOTE;
        const uint8_t *end = memchr(bytes, '\n', count);
        length = (size_t)earlier(end ? end + 1 - bytes : (int64_t)count, LONGEST_NOTE);
        if (is_open)
            log_extend_last(&film->output, bytes, length);
        else
            log_add(&film->output, (struct note){film_moment(film), .length = (uint16_t)length},
                    bytes);
    }
}

void film_note_step(struct film *film, struct moment started, const char *text,
                    enum step_status status, int64_t shot)
{
    const struct note note = {started, (uint16_t)strnlen(text, LONGEST_NOTE),
                              .step = {status, shot}};
    log_add(&film->steps, note, text);
}

void film_catch_up(struct film *film)
{
    if (!film->device)
        return;
    film_now(film);
    camera_catch_up(&film->camera);
    film_note_state(film);
}

void film_pause(struct film *film)
{
    if (!film->device)
        return;
    film_catch_up(film);
    camera_pause(&film->camera);
}

int64_t film_until(struct film *film, const struct shot *shot)
{
    return shot->until.time == NEVER ? film_now(film) : shot->until.time;
}

const struct device *film_show(struct film *film, const struct picture *picture)
{
    if (!film->spare) {
        film->spare = must_realloc(NULL, sizeof *film->spare);
        *film->spare = *film->device;
    }
    picture_show(picture, film->spare);
    return film->spare;
}

struct moment film_moment_of(struct film *film, int64_t offset)
{
    const struct device *device = film->device;
    if (offset >= device->receiver.offset - device->receiver.fill)
        return film_moment(film);
    struct entry entry = log_last(&film->wire);
    while (entry.bytes &&
           (entry.note.wire.event != EVENT_RECEIVED || entry.note.wire.offset > offset))
        entry = log_previous(&film->wire, &entry);
    return entry.note.at;
}
