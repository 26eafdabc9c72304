/* Times are in microseconds. Every item has an `order`, which settles what came first. */
#include "emu/tester/page/page.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "emu/base/zone.h"
#include "emu/core/report/snapshot.h"
#include "emu/device/state.h"
#include "protocol/describe.h"

/* A long film is too large to hold as one tree, so each item is written out as soon as it is made.
 */
struct list {
    struct buffer *out;
    bool has_items;
};

static struct list begin_list(struct buffer *out, const char *name)
{
    buffer_printf(out, "\"%s\":[", name);
    return (struct list){out, false};
}

/* Takes over the item. */
static void add_item(struct list *list, struct moment at, json_t *item)
{
    json_object_set_new(item, "time", json_integer(at.time / MICROSECOND));
    json_object_set_new(item, "order", json_integer(at.order));
    buffer_add_text(list->out, list->has_items ? "," : "");
    add_json_line(list->out, item);
    list->has_items = true;
}

static void end_list(const struct list *list)
{
    buffer_add_text(list->out, "],");
}

/* Takes over `text`. */
static json_t *line_json(const char *kind, char *text)
{
    json_t *item = json_pack("{ss so}", "kind", kind, "text", json_from_text(text));
    free(text);
    return item;
}

static void add_line(struct list *list, struct moment at, const char *kind, char *text)
{
    add_item(list, at, line_json(kind, text));
}

/* Screens share most of their rows, and rows their dot patterns, so each is given once. Both
 * objects map a thing to its number. A pattern has a character for each five dots, from "0" on. A
 * row has the number of each cell's pattern and a comma, and then its text. */
struct shared_parts {
    json_t *patterns, *rows;
};

static json_int_t number_of(json_t *numbers, const char *key)
{
    if (!json_object_get(numbers, key))
        json_object_set_new(numbers, key, json_integer((json_int_t)json_object_size(numbers)));
    return json_integer_value(json_object_get(numbers, key));
}

static json_int_t number_row(const struct shared_parts *shared, const struct device *device,
                             const struct frame *frame, int row)
{
    struct buffer key = {0};
    for (int column = 0; column < frame->columns; column++) {
        char pattern[CELL_DOTS_Y + 1] = "";
        for (int y = 0; y < CELL_DOTS_Y; y++)
            pattern[y] = (char)('0' + frame->dots[row][column][y]);
        buffer_printf(&key, "%d,", (int)number_of(shared->patterns, pattern));
    }
    buffer_add_text(&key, device_row(device, row).text);
    const json_int_t number = number_of(shared->rows, buffer_text(&key));
    buffer_free(&key);
    return number;
}

static json_t *color(struct rgb rgb)
{
    return json_sprintf("#%02x%02x%02x", rgb.red, rgb.green, rgb.blue);
}

/* A model's LEDs are its GPOs in pairs, so it gets those in their place. */
static json_t *lights_json(const struct device *device)
{
    json_t *lights = json_array();
    const bool has_leds = model_has(device->model, HAS_LEDS);
    for (int i = 0; i < (has_leds ? LEDS : device->model->firmware->gpos); i++)
        json_array_append_new(lights, json_string(has_leds                ? device_led(device, i)
                                                  : device_gpo(device, i) ? "on"
                                                                          : "off"));
    return lights;
}

/* A dark VFD shows nothing at all, but the reader wants to know what the host has written. */
static struct shades take_frame(struct module *module, const struct shot *shot, struct frame *frame)
{
    struct picture lit = shot->picture;
    snapshot_view(film_show(&module->film, &lit), frame);
    struct shades shades = palette_shades(module->setup->palette, frame);
    if (frame->vfd && frame->power && !frame->light) {
        lit.look.light = true;
        snapshot_view(film_show(&module->film, &lit), frame);
        shades.lit = rgb_mix(shades.lit, (struct rgb){150, 170, 170}, 130);
    }
    return shades;
}

static json_t *shot_json(struct module *module, const struct shot *shot,
                         const struct shared_parts *shared)
{
    struct frame frame;
    const struct shades shades = take_frame(module, shot, &frame);
    const struct device *device = film_show(&module->film, &shot->picture);
    const char *dark = !device->powered ? "power" : device->settings.light ? NULL : "light";
    json_t *rows = json_array();
    for (int row = 0; row < frame.rows; row++)
        json_array_append_new(rows, json_integer(number_row(shared, device, &frame, row)));
    return json_pack("{ss* sI sI sb so so s[ooo] s[iiii]}", "off", dark, "until",
                     (json_int_t)(film_until(&module->film, shot) / MICROSECOND), "paintings",
                     (json_int_t)shot->paintings, "whole", shot->is_whole, "rows", rows, "lights",
                     lights_json(device), "colors", color(shades.glass),
                     color(rgb_mix(shades.glass, shades.ink, shades.unlit_share)),
                     color(shades.lit), "cursor", frame.cursor_column, frame.cursor_row,
                     frame.underline, frame.block);
}

static struct short_text label_of(const struct module *module, const struct note *note)
{
    return key_label(module->device.model, &module->setup->device.keys, note->wire.key);
}

static void add_keys(struct buffer *out, const struct module *module)
{
    const struct log *log = &module->film.keys;
    struct list list = begin_list(out, "keys");
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry))
        add_line(&list, entry.note.at, "key", must_strdup(label_of(module, &entry.note).text));
    end_list(&list);
}

static void add_wire_line(struct list *list, const struct entry *entry, const struct module *module)
{
    const struct model *model = module->device.model;
    const struct note *note = &entry->note;
    const struct item item = entry_item(entry);
    const struct phrase bytes = describe_bytes(entry->bytes, note->length);
    if (note->wire.event == EVENT_RECEIVED)
        add_line(list, note->at, "in",
                 must_format("%.*s%s%s", item.kind == ITEM_TEXT ? 0 : 5, bytes.text,
                             item.kind == ITEM_TEXT ? "" : " ", describe_item(&item, model).text));
    else if (note->wire.event == EVENT_KEY_DOWN || note->wire.event == EVENT_KEY_UP)
        add_line(list, note->at, "key",
                 must_format("key %s %s", label_of(module, note).text,
                             note->wire.event == EVENT_KEY_UP ? "up" : "down"));
    else if (note->wire.event == EVENT_POWER)
        add_line(list, note->at, "key",
                 must_format("power %s", note->wire.is_powered ? "on" : "off"));
    else if (note->wire.event == EVENT_LOST)
        add_line(list, note->at, "lost", must_format("lost to a full buffer: %s", bytes.text));
    else
        add_line(list, note->at, "out", must_format("the module sends %s", bytes.text));
}

static void add_wire(struct buffer *out, const struct module *module)
{
    const struct log *log = &module->film.wire;
    struct list list = begin_list(out, "wire");
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry))
        add_wire_line(&list, &entry, module);
    end_list(&list);
}

/* For the caller to free. */
static char *text_of(const struct entry *entry)
{
    size_t length = entry->note.length;
    struct buffer text = {0};
    while (length > 0 && (entry->bytes[length - 1] == '\n' || entry->bytes[length - 1] == '\r'))
        length--;
    buffer_add_printable(&text, entry->bytes, length);
    char *copy = must_strdup(buffer_text(&text));
    buffer_free(&text);
    return copy;
}

static void add_steps(struct buffer *out, const struct film *film)
{
    static const char *const statuses[] = {
        [STATUS_PASSED] = "passed", [STATUS_FAILED] = "failed", [STATUS_NOT_RUN] = "not-run"};
    const struct log *log = &film->steps;
    struct list list = begin_list(out, "steps");
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry)) {
        json_t *item = line_json(statuses[entry.note.step.status], text_of(&entry));
        json_object_set_new(item, "shot",
                            json_integer(later(entry.note.step.shot - film->reel.first, 0)));
        add_item(&list, entry.note.at, item);
    }
    end_list(&list);
}

static void add_output(struct buffer *out, const struct log *log)
{
    struct list list = begin_list(out, "output");
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry))
        add_line(&list, entry.note.at, "output", text_of(&entry));
    end_list(&list);
}

static void add_warning_lines(struct list *list, struct module *module,
                              const struct warnings *warnings, const char *kind)
{
    for (const struct warning *each = warnings->entries; each < warnings->entries + warnings->count;
         each++)
        add_line(list, film_moment_of(&module->film, each->offset), kind,
                 must_format("%s%s: %s", each->code < WARNING_CODES ? "" : "hint: ",
                             warning_names[each->code], each->message));
}

static void add_warnings(struct buffer *out, struct module *module)
{
    struct list list = begin_list(out, "warnings");
    add_warning_lines(&list, module, &module->device.warnings, "warning");
    add_warning_lines(&list, module, &module->device.hints, "hint");
    end_list(&list);
}

/* The host's local time, or NULL if `clock` had not set it by then. */
static json_t *date_json(const struct note *set, struct moment at)
{
    char text[32];
    struct tm local;
    if (comes_before(at, set->at))
        return NULL;
    const time_t date =
        (time_t)((set->date.date + (set->date.is_frozen ? 0 : at.time - set->at.time)) / SECOND);
    return localtime_r(&date, &local) && strftime(text, sizeof text, "%F %T", &local)
               ? json_string(text)
               : NULL;
}

static void add_shots(struct buffer *out, struct module *module, const struct shared_parts *shared)
{
    const struct film *film = &module->film;
    struct list shots = begin_list(out, "shots");
    struct entry next_date = log_first(&film->dates);
    struct note date = {.at = NO_MOMENT};
    char *own_zone = zone_enter(film->zone);
    for (int64_t number = film->reel.first; number < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        json_t *item = shot_json(module, shot, shared);
        for (; next_date.bytes && comes_before(next_date.note.at, shot->since);
             next_date = log_next(&film->dates, &next_date))
            date = next_date.note;
        json_object_set_new(item, "date", date_json(&date, shot->since));
        add_item(&shots, shot->since, item);
    }
    zone_leave(own_zone);
    end_list(&shots);
}

void add_film_json(struct buffer *out, struct module *module)
{
    struct film *film = &module->film;
    const struct model *model = module->device.model;
    const struct shared_parts shared = {json_object(), json_object()};
    buffer_add_byte(out, '{');
    add_shots(out, module, &shared);
    add_keys(out, module);
    add_steps(out, film);
    add_wire(out, module);
    add_warnings(out, module);
    add_output(out, &film->output);
    buffer_printf(out,
                  "\"columns\":%d,\"end\":%" PRId64 ",\"lights\":\"%s\",\"cut\":", model->columns,
                  film_now(film) / MICROSECOND, model_has(model, HAS_LEDS) ? "LED" : "GPO");
    add_json_line(out, json_pack("{sb sb sb sb}", "shots", film->reel.first > 0, "steps",
                                 film->steps.was_cut, "wire", film->wire.was_cut, "output",
                                 film->output.was_cut));
    buffer_add_text(out, ",\"rows\":");
    add_json_line(out, shared.rows);
    buffer_add_text(out, ",\"patterns\":");
    add_json_line(out, shared.patterns);
    buffer_add_byte(out, '}');
}
