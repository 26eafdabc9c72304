#include "emu/core/report/snapshot.h"

#include <string.h>

#include "emu/core/module/ports.h"
#include "emu/device/state.h"
#include "render/flat.h"

static int64_t read_named(const struct device *device, const char *name)
{
    return device_read(device, &readings[names_find(reading_names(), name)]);
}

static void frame_light(const struct device *device, struct frame *frame)
{
    const struct glass *glass = device->model->glass;
    const int contrast = device->settings.contrast;
    frame->vfd = glass->vfd;
    frame->power = device->powered;
    frame->light = device->powered && device->settings.light;
    if (device->powered && !glass->vfd)
        frame->contrast = (uint8_t)(contrast - contrast % glass->contrast_step);
    if (frame->light)
        frame->brightness = (uint8_t)(glass->vfd ? read_named(device, "level") * UINT8_MAX / 100
                                                 : device->settings.brightness);
    frame->is_tinted = frame->light && model_has(device->model, ANY_RGB_LIGHT);
    if (frame->is_tinted)
        memcpy(frame->tint, device->settings.rgb, sizeof frame->tint);
}

void snapshot_frame(const struct device *device, struct frame *frame)
{
    const struct screen *screen = &device->screen;
    memset(frame, 0, sizeof *frame);
    frame->columns = (uint8_t)device->model->columns;
    frame->rows = (uint8_t)device->model->rows;
    frame_light(device, frame);
    if (!frame->power || (frame->vfd && !frame->light))
        return;
    for (int row = 0; row < frame->rows; row++)
        for (int column = 0; column < frame->columns; column++)
            memcpy(frame->dots[row][column], device_dots(device, column, row), GLYPH_HEIGHT);
    if (screen->column < frame->columns && (device->settings.underline || device->settings.block)) {
        frame->underline = device->settings.underline;
        frame->block = device->settings.block;
        frame->cursor_column = (uint8_t)screen->column;
        frame->cursor_row = (uint8_t)screen->row;
    }
}

void snapshot_view(const struct device *device, struct frame *frame)
{
    snapshot_frame(device, frame);
    frame->contrast =
        (uint8_t)(frame->contrast * FACTORY_CONTRAST / factory_contrast(device->model));
}

void snapshot_image(const struct device *device, struct image *image)
{
    struct frame frame;
    snapshot_frame(device, &frame);
    flat_draw(&frame, image);
}

bool snapshot_png(const struct device *device, const char *path, struct problem *problem)
{
    struct image image = {0};
    snapshot_image(device, &image);
    const bool ok = png_save(path, &image, problem);
    image_free(&image);
    return ok;
}

/* An array of what `make` gives for 0, 1, ... */
static json_t *array_of(int count, json_t *(*make)(const struct device *, int),
                        const struct device *device)
{
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(array, make(device, i));
    return array;
}

static json_t *row_text(const struct device *device, int row)
{
    return json_string(device_row(device, row).text);
}

static json_t *row_codes(const struct device *device, int row)
{
    json_t *codes = json_array();
    for (int column = 0; column < device->model->columns; column++)
        json_array_append_new(codes, json_integer(device_code(device, column, row)));
    return codes;
}

static json_t *custom_glyph(const struct device *device, int slot)
{
    json_t *rows = json_array();
    for (int y = 0; y < GLYPH_HEIGHT; y++)
        json_array_append_new(rows, json_integer(device->screen.custom.rows[slot][y]));
    return rows;
}

static json_t *dot_line(const struct device *device, int y)
{
    char line[MAX_COLUMNS * GLYPH_WIDTH];
    size_t length = 0;
    for (int column = 0; column < device->model->columns; column++) {
        const uint8_t dots = device_dots(device, column, y / GLYPH_HEIGHT)[y % GLYPH_HEIGHT];
        for (int bit = GLYPH_WIDTH - 1; bit >= 0; bit--)
            line[length++] = dots >> bit & 1 ? '#' : '.';
    }
    return json_stringn_nocheck(line, length);
}

static json_t *gpo_state(const struct device *device, int index)
{
    return json_boolean(device_gpo(device, index));
}

static json_t *color_part(const struct device *device, int index)
{
    return json_integer(device->settings.rgb[index]);
}

static json_t *fan_duty(const struct device *device, int index)
{
    return json_integer(device_duty(device, index));
}

static json_t *fan_speed(const struct device *device, int index)
{
    return json_integer(device->fan_speeds[index]);
}

static json_t *led_color(const struct device *device, int index)
{
    return json_string(device_led(device, index));
}

static json_t *three_or_null(feature_set needs, json_t *(*make)(const struct device *, int),
                             const struct device *device)
{
    return model_has(device->model, needs) ? array_of(3, make, device) : json_null();
}

static json_t *warning_json(const struct warning *warning)
{
    return json_pack("{ss sI sI so}", "code", warning_names[warning->code], "count",
                     (json_int_t)warning->count, "offset", (json_int_t)warning->offset, "message",
                     json_from_text(warning->message));
}

static json_t *warning_entry(const struct device *device, int index)
{
    return warning_json(&device->warnings.entries[index]);
}

static json_t *hint_entry(const struct device *device, int index)
{
    return warning_json(&device->hints.entries[index]);
}

json_t *snapshot_rows(const struct device *device)
{
    return array_of(device->model->rows, row_text, device);
}

static void add_readings(const struct device *device, json_t *state)
{
    json_t *cursor =
        json_pack("{si si}", "col", device->screen.column + 1, "row", device->screen.row + 1);
    json_object_set_new(state, "cursor", cursor);
    for (int i = 0; i < reading_names().count; i++) {
        const char *name = readings[i].name;
        const int64_t value = device_read(device, &readings[i]);
        const bool of_cursor = strcmp(name, "underline") == 0 || strcmp(name, "block") == 0;
        json_object_set_new(of_cursor ? cursor : state, name,
                            value == NOT_FITTED     ? json_null()
                            : readings[i].is_switch ? json_boolean(value)
                                                    : json_integer(value));
    }
}

json_t *snapshot_without_reply(const struct module *module)
{
    const struct device *device = &module->device;
    const struct model *model = device->model;
    json_t *state =
        json_pack("{ss so so so so}", "model", model->name, "rows", snapshot_rows(device), "cells",
                  array_of(model->rows, row_codes, device), "custom",
                  array_of(CUSTOM_GLYPHS, custom_glyph, device), "dots",
                  array_of(model->rows * GLYPH_HEIGHT, dot_line, device));
    add_readings(device, state);
    json_object_update_new(
        state, json_pack("{so sb so}", "gpo", array_of(model->firmware->gpos, gpo_state, device),
                         "host", module_has_host(module), "warnings",
                         array_of(device->warnings.count, warning_entry, device)));
    json_object_update_new(state, json_pack("{so sb so so so so}", "hints",
                                            array_of(device->hints.count, hint_entry, device),
                                            "plugged", !module->cable.is_unplugged, "rgb",
                                            three_or_null(ANY_RGB_LIGHT, color_part, device), "pwm",
                                            three_or_null(HAS_FANS, fan_duty, device), "fans",
                                            three_or_null(HAS_FANS, fan_speed, device), "leds",
                                            three_or_null(HAS_LEDS, led_color, device)));
    return state;
}

json_t *snapshot_state(const struct module *module)
{
    json_t *state = snapshot_without_reply(module);
    json_object_set_new(
        state, "reply",
        json_from_bytes(module->replies.latest.bytes, module->replies.latest.length));
    return state;
}
