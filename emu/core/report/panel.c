#include "emu/core/report/panel.h"

#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/device/state.h"

#define CHATTER (3 * SECOND) /* a thing that comes again within this is no news */

static json_t *port_names(const struct module *module)
{
    struct buffer names = {0};
    const char *pty = pty_path(&module->pty);
    if (pty)
        buffer_printf(&names, ", %s", module->setup->as.count ? module->setup->as.each[0] : pty);
    if (module->serial.cable)
        buffer_printf(&names, ", %s", module->serial.path);
    if (module->setup->i2c_bus)
        buffer_printf(&names, ", /dev/i2c-%s", module->setup->i2c_bus);
    if (module->tcp.cable)
        buffer_printf(&names, ", TCP %d", module->tcp.number);
    if (module->rfc2217.cable)
        buffer_printf(&names, ", RFC 2217 on %d", module->rfc2217.number);
    json_t *value = json_from_text(names.length ? buffer_text(&names) + 2 : "no port");
    buffer_free(&names);
    return value;
}

static void summary_entry(struct received_summary *summary, const struct entry *entry,
                          const struct model *model)
{
    const struct item item = entry_item(entry);
    const struct summary_line fresh = {describe_item(&item, model), entry->note.wire.offset, 1,
                                       entry->note.at.time};
    summary->next_offset = fresh.offset + 1;
    for (struct summary_line *line = summary->lines; line < summary->lines + summary->count;
         line++) {
        if (fresh.last_time - line->last_time < CHATTER &&
            strcmp(line->phrase.text, fresh.phrase.text) == 0) {
            line->count++;
            line->last_time = fresh.last_time;
            return;
        }
    }
    if (summary->count == SUMMARY_LINES)
        memmove(summary->lines, summary->lines + 1, (size_t)--summary->count * sizeof fresh);
    summary->lines[summary->count++] = fresh;
}

static json_t *history_lines(const struct module *module, struct received_summary *summary)
{
    struct entry entries[256];
    json_t *lines = json_array();
    for (int i = latest_received(&module->film, entries, COUNT_OF(entries)) - 1; i >= 0; i--)
        if (entries[i].note.wire.offset >= summary->next_offset)
            summary_entry(summary, &entries[i], module->device.model);
    for (const struct summary_line *line = summary->lines; line < summary->lines + summary->count;
         line++)
        json_array_append_new(lines, json_pack("[I s I]", (json_int_t)line->offset,
                                               line->phrase.text, (json_int_t)line->count));
    return lines;
}

/* Its code, whether it is held, its name, and its column and row; -1 for a key that is not fitted.
 */
static json_t *keys_json(const struct module *module)
{
    const struct device *device = &module->device;
    const struct firmware *firmware = device->model->firmware;
    json_t *keys = json_array();
    for (int key = 0; key < model_key_count(device->model); key++) {
        struct key_cap position = {.column = key % firmware->key_columns,
                                   .row = key / firmware->key_columns};
        if (firmware->has_only_its_face)
            position = model_has_key(device->model, key) ? *model_key_cap(device->model, key)
                                                         : (struct key_cap){.column = -1};
        json_array_append_new(
            keys, json_pack("[i b o i i]", device->settings.down_codes[key],
                            device->keypad.keys[key].held,
                            json_from_text(key_names_get(&module->setup->device.keys, key)),
                            position.column, position.row));
    }
    return keys;
}

json_t *panel_json(const struct module *module, struct received_summary *summary)
{
    const struct device *device = &module->device;
    const struct glass *glass = device->model->glass;
    const struct firmware *firmware = device->model->firmware;
    struct frame frame;
    snapshot_view(device, &frame);
    json_t *extras =
        json_pack("{sb ss s[iiiiii] si si sb si}", "vfd", glass->vfd, "color",
                  module->setup->palette->name, "optics", glass->dot_width, glass->dot_height,
                  glass->dot_pitch_x, glass->dot_pitch_y, glass->cell_pitch, glass->line_pitch,
                  "contrast", frame.contrast, "brightness", frame.brightness, "usb",
                  model_is_usb(device->model), "buffer_size", device_buffer_size(device));
    json_object_update_new(
        extras,
        json_pack(
            "{si so so so sI sI so}", "key_columns", firmware->key_columns, "keys",
            keys_json(module), "override",
            firmware->jumpers & JUMPER_OVERRIDE ? json_boolean(device->jumpers & JUMPER_OVERRIDE)
                                                : json_null(),
            "port", port_names(module), "received", (json_int_t)device->receiver.offset, "sent",
            (json_int_t)module->replies.byte_count, "history", history_lines(module, summary)));
    if (module->caption[0])
        json_object_set_new(extras, "caption", json_from_text(module->caption));
    json_t *state = snapshot_without_reply(module);
    json_object_set_new(state, "panel", extras);
    return state;
}
