/* Times are in microseconds. Every item has an `order`, which settles what came first. */
#include "emu/page/page.h"

#include <stdlib.h>

#include "emu/device/keypad.h"
#include "emu/device/state.h"
#include "emu/report/snapshot.h"
#include "protocol/describe.h"

static json_t *item_at(struct moment at)
{
    return json_pack("{sI sI}", "time", (json_int_t)(at.time / MICROSECOND), "order",
                     (json_int_t)at.order);
}

/* Takes over `text`. */
static json_t *add_line(json_t *list, struct moment at, const char *kind, char *text)
{
    json_t *item = item_at(at);
    json_object_update_new(item, json_pack("{ss so}", "kind", kind, "text", json_from_text(text)));
    json_array_append_new(list, item);
    free(text);
    return item;
}

/* Screens share most of their rows, so each row is given once: its dots, a character for each five
 * from "0" on, and then its text. */
static json_int_t number_row(json_t *rows, const struct device *device, const struct frame *frame,
                             int row)
{
    struct buffer key = {0};
    for (int column = 0; column < frame->columns; column++)
        for (int y = 0; y < CELL_DOTS_Y; y++)
            buffer_add_byte(&key, (uint8_t)('0' + frame->dots[row][column][y]));
    buffer_add_text(&key, device_row(device, row).text);
    if (!json_object_get(rows, buffer_text(&key)))
        json_object_set_new(rows, buffer_text(&key),
                            json_integer((json_int_t)json_object_size(rows)));
    const json_int_t number = json_integer_value(json_object_get(rows, buffer_text(&key)));
    buffer_free(&key);
    return number;
}

static json_t *color(struct rgb rgb)
{
    return json_sprintf("#%02x%02x%02x", rgb.red, rgb.green, rgb.blue);
}

static json_t *shot_json(struct module *module, const struct shot *shot, json_t *all_rows)
{
    const struct device *device = film_show(&module->film, &shot->picture);
    struct frame frame;
    snapshot_view(device, &frame);
    const struct shades shades = palette_shades(module->setup->palette, &frame);
    json_t *rows = json_array();
    json_t *gpos = json_array();
    for (int row = 0; row < frame.rows; row++)
        json_array_append_new(rows, json_integer(number_row(all_rows, device, &frame, row)));
    for (int i = 0; i < device->model->firmware->gpos; i++)
        if (device_gpo(device, i))
            json_array_append_new(gpos, json_integer(i + 1));
    json_t *item = item_at(shot->since);
    json_object_update_new(item,
                           json_pack("{sI sI so so s[ooo] s[iiii]}", "until",
                                     (json_int_t)(film_until(&module->film, shot) / MICROSECOND),
                                     "paintings", (json_int_t)shot->paintings, "rows", rows, "gpos",
                                     gpos, "colors", color(shades.glass),
                                     color(rgb_mix(shades.glass, shades.ink, shades.unlit_share)),
                                     color(shades.lit), "cursor", frame.cursor_column,
                                     frame.cursor_row, frame.underline, frame.block));
    return item;
}

static void add_wire_line(json_t *list, const struct entry *entry, const struct model *model)
{
    const struct note *note = &entry->note;
    const struct item item = entry_item(entry);
    const struct phrase bytes = describe_bytes(entry->bytes, note->length);
    if (note->kind == EVENT_RECEIVED)
        add_line(list, note->at, "in",
                 must_format("%.*s%s%s", item.kind == ITEM_TEXT ? 0 : 5, bytes.text,
                             item.kind == ITEM_TEXT ? "" : " ", describe_item(&item, model).text));
    else if (note->kind == EVENT_KEY_DOWN || note->kind == EVENT_KEY_UP)
        add_line(list, note->at, "key",
                 must_format("key %s %s", keypad_name(model, (int)note->number).text,
                             note->kind == EVENT_KEY_UP ? "up" : "down"));
    else if (note->kind == EVENT_POWER)
        add_line(list, note->at, "key", must_format("power %s", note->number ? "on" : "off"));
    else if (note->kind == EVENT_LOST)
        add_line(list, note->at, "lost", must_format("lost to a full buffer: %s", bytes.text));
    else
        add_line(list, note->at, "out", must_format("the module sends %s", bytes.text));
}

static json_t *wire_json(const struct module *module)
{
    const struct log *log = &module->film.wire;
    json_t *list = json_array();
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry))
        add_wire_line(list, &entry, module->device.model);
    return list;
}

static json_t *text_json(const struct film *film, const struct log *log)
{
    static const char *const statuses[] = {
        [STATUS_PASSED] = "passed", [STATUS_FAILED] = "failed", [STATUS_NOT_RUN] = "not-run"};
    json_t *list = json_array();
    for (struct entry entry = log_first(log); entry.bytes; entry = log_next(log, &entry)) {
        size_t length = entry.note.length;
        struct buffer text = {0};
        while (length > 0 && (entry.bytes[length - 1] == '\n' || entry.bytes[length - 1] == '\r'))
            length--;
        buffer_add_printable(&text, entry.bytes, length);
        json_t *item = add_line(list, entry.note.at,
                                log == &film->steps ? statuses[entry.note.kind] : "output",
                                must_strdup(buffer_text(&text)));
        if (log == &film->steps)
            json_object_set_new(item, "shot",
                                json_integer(later(entry.note.number - film->reel.first, 0)));
        buffer_free(&text);
    }
    return list;
}

static void add_warnings(json_t *list, struct module *module, const struct warnings *warnings,
                         const char *kind)
{
    for (const struct warning *each = warnings->entries; each < warnings->entries + warnings->count;
         each++)
        add_line(list, film_moment_of(&module->film, each->offset), kind,
                 must_format("%s%s: %s", each->code < WARNING_CODES ? "" : "hint: ",
                             warning_names[each->code], each->message));
}

static json_t *warnings_json(struct module *module)
{
    json_t *list = json_array();
    add_warnings(list, module, &module->device.warnings, "warning");
    add_warnings(list, module, &module->device.hints, "hint");
    return list;
}

void add_film_json(struct buffer *out, struct module *module)
{
    struct film *film = &module->film;
    json_t *rows = json_object();
    json_t *shots = json_array();
    for (int64_t number = film->reel.first; number < film->reel.end; number++)
        json_array_append_new(shots, shot_json(module, reel_at(&film->reel, number), rows));
    add_json_line(out, json_pack("{si sI so so so so so so s{sb sb sb sb}}", "columns",
                                 module->device.model->columns, "end",
                                 (json_int_t)(film_now(film) / MICROSECOND), "rows", rows, "shots",
                                 shots, "steps", text_json(film, &film->steps), "wire",
                                 wire_json(module), "warnings", warnings_json(module), "output",
                                 text_json(film, &film->output), "cut", "shots",
                                 film->reel.first > 0, "steps", film->steps.was_cut, "wire",
                                 film->wire.was_cut, "output", film->output.was_cut));
}
