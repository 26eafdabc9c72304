#include "emu/window/panel.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/number.h"

static int number_at(const json_t *array, int index)
{
    return (int)json_integer_value(json_array_get(array, (size_t)index));
}

static json_int_t number_of(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static bool flag_of(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static const char *text_of(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

static int count_of(const json_t *array, int most)
{
    return (int)earlier((int64_t)json_array_size(array), most);
}

static void read_cells(const json_t *state, struct panel *panel)
{
    const json_t *cells = json_object_get(state, "cells");
    struct frame *frame = &panel->frame;
    const bool dark = !frame->power || (frame->vfd && !frame->light);
    frame->rows = (uint8_t)count_of(cells, FRAME_ROWS);
    frame->columns = (uint8_t)count_of(json_array_get(cells, 0), FRAME_COLUMNS);
    for (int y = 0; y < frame->rows * CELL_DOTS_Y && !dark; y++) {
        const char *dots = text_of(json_array_get(json_object_get(state, "dots"), (size_t)y));
        for (int x = 0; x < frame->columns * CELL_DOTS_X && dots[x]; x++)
            frame->dots[y / CELL_DOTS_Y][x / CELL_DOTS_X][y % CELL_DOTS_Y] |=
                (uint8_t)((dots[x] == '#') << (CELL_DOTS_X - 1 - x % CELL_DOTS_X));
    }
    for (int row = 0; row < frame->rows; row++)
        for (int column = 0; column < frame->columns; column++)
            panel->codes[row][column] =
                (uint8_t)number_at(json_array_get(cells, (size_t)row), column);
    const json_t *cursor = json_object_get(state, "cursor");
    if (!dark && number_of(cursor, "col") <= frame->columns) {
        frame->underline = flag_of(cursor, "underline");
        frame->block = flag_of(cursor, "block");
        frame->cursor_column = (uint8_t)(number_of(cursor, "col") - 1);
        frame->cursor_row = (uint8_t)(number_of(cursor, "row") - 1);
    }
}

static void read_glass(const json_t *state, const json_t *extras, struct panel *panel)
{
    const json_t *optics = json_object_get(extras, "optics");
    const int palette = names_find(palette_names(), text_of(json_object_get(extras, "color")));
    panel->optics =
        (struct optics){number_at(optics, 0), number_at(optics, 1), number_at(optics, 2),
                        number_at(optics, 3), number_at(optics, 4), number_at(optics, 5)};
    panel->palette = &palettes[palette < 0 ? 0 : palette];
    panel->frame.vfd = flag_of(extras, "vfd");
    panel->frame.power = flag_of(state, "power");
    panel->frame.light = flag_of(state, "light");
    panel->frame.contrast = (uint8_t)number_of(extras, "contrast");
    panel->frame.brightness = (uint8_t)number_of(extras, "brightness");
    panel->frame.is_tinted = panel->frame.light && json_is_array(json_object_get(state, "rgb"));
    for (int i = 0; i < COUNT_OF(panel->frame.tint); i++)
        panel->frame.tint[i] = (uint8_t)number_at(json_object_get(state, "rgb"), i);
    read_cells(state, panel);
}

static void read_keys(const json_t *extras, struct panel *panel)
{
    const json_t *keys = json_object_get(extras, "keys");
    panel->key_columns = (int)number_of(extras, "key_columns");
    panel->key_count = panel->key_columns > 0 ? count_of(keys, PANEL_KEYS) : 0;
    for (int i = 0; i < panel->key_count; i++) {
        const json_t *told = json_array_get(keys, (size_t)i);
        struct panel_key *key = &panel->keys[i];
        key->code = (uint8_t)number_at(told, 0);
        key->held = json_is_true(json_array_get(told, 1));
        snprintf(key->name, sizeof key->name, "%s", text_of(json_array_get(told, 2)));
        key->column = number_at(told, 3);
        key->row = number_at(told, 4);
        panel->keypad_width = (int)later(panel->keypad_width, key->column + 1);
        panel->keypad_height = (int)later(panel->keypad_height, key->row + 1);
    }
}

/* LEDs take the place of their GPOs, and fans that of the first few. */
static void read_outputs(const json_t *state, struct panel *panel)
{
    static const char *const colors[] = {"off", "red", "green", "yellow"};
    const json_t *leds = json_object_get(state, "leds");
    const json_t *duties = json_object_get(state, "pwm");
    const json_t *gpos = json_is_array(leds) ? leds : json_object_get(state, "gpo");
    panel->gpo_count = count_of(gpos, PANEL_GPOS);
    for (int i = 0; i < panel->gpo_count; i++) {
        const json_t *value = json_array_get(gpos, (size_t)i);
        panel->switches.outputs[i] =
            gpos == leds
                ? (struct panel_output){OUTPUT_LED,
                                        (int)later(names_find(NAMES_OF(colors), text_of(value)), 0),
                                        0}
            : i < count_of(duties, PANEL_GPOS)
                ? (struct panel_output){OUTPUT_FAN, number_at(duties, i),
                                        number_at(json_object_get(state, "fans"), i)}
                : (struct panel_output){OUTPUT_GPO, json_is_true(value), 0};
    }
}

static void read_controls(const json_t *state, const json_t *extras, struct panel *panel)
{
    read_keys(extras, panel);
    read_outputs(state, panel);
    panel->has_usb = flag_of(extras, "usb");
    panel->switches.plugged = flag_of(state, "plugged");
    panel->switches.power = flag_of(state, "power");
    panel->switches.has_override = json_is_boolean(json_object_get(extras, "override"));
    panel->switches.override = flag_of(extras, "override");
    panel->received = number_of(extras, "received");
    panel->sent = number_of(extras, "sent");
}

static int read_warnings(const json_t *state, bool are_hints, struct panel_details *details)
{
    const json_t *list = json_object_get(state, are_hints ? "hints" : "warnings");
    for (size_t i = json_array_size(list); i > 0 && details->warning_count < PANEL_WARNINGS; i--) {
        const json_t *warning = json_array_get(list, i - 1);
        struct panel_warning *shown = &details->warnings[details->warning_count++];
        snprintf(shown->heading, sizeof shown->heading, "%s%.24s at offset %lld  ×%lld",
                 are_hints ? "hint: " : "", text_of(json_object_get(warning, "code")),
                 number_of(warning, "offset"), number_of(warning, "count"));
        snprintf(shown->message, sizeof shown->message, "%s",
                 text_of(json_object_get(warning, "message")));
        shown->is_hint = are_hints;
    }
    return count_of(list, INT32_MAX);
}

static void read_details(const json_t *state, const json_t *extras, struct panel_details *details)
{
    const json_t *history = json_object_get(extras, "history");
    details->history_count = count_of(history, PANEL_HISTORY);
    for (int i = 0; i < details->history_count; i++) {
        const json_t *item = json_array_get(history, (size_t)i);
        char times[32] = "";
        if (number_at(item, 2) > 1)
            snprintf(times, sizeof times, " (x%d)", number_at(item, 2));
        snprintf(details->history[i], sizeof details->history[i], "%6lld %.180s%s",
                 json_integer_value(json_array_get(item, 0)), text_of(json_array_get(item, 1)),
                 times);
    }
    details->buffer_size = (int)later(number_of(extras, "buffer_size"), 1);
    for (int slot = 0; slot < PANEL_GLYPHS; slot++)
        for (int y = 0; y < CELL_DOTS_Y; y++)
            details->glyphs[slot][y] = (uint8_t)number_at(
                json_array_get(json_object_get(state, "custom"), (size_t)slot), y);
    details->buffer_fill = (int)number_of(state, "buffer");
}

bool panel_parse(const char *line, struct panel *panel)
{
    json_t *state = json_loads(line, 0, NULL);
    const json_t *extras = json_object_get(state, "panel");
    memset(panel, 0, sizeof *panel);
    if (extras) {
        snprintf(panel->model, sizeof panel->model, "%s", text_of(json_object_get(state, "model")));
        read_glass(state, extras, panel);
        read_controls(state, extras, panel);
        read_details(state, extras, &panel->details);
        snprintf(panel->status.port, sizeof panel->status.port, "%s",
                 text_of(json_object_get(extras, "port")));
        snprintf(panel->status.caption, sizeof panel->status.caption, "%s",
                 text_of(json_object_get(extras, "caption")));
        panel->status.baud = (int)number_of(state, "baud");
        panel->status.host = flag_of(state, "host");
        panel->status.warning_count = read_warnings(state, false, &panel->details);
        panel->status.hint_count = read_warnings(state, true, &panel->details);
    }
    json_decref(state);
    return panel->frame.columns > 0 && panel->optics.dot_pitch_x > 0 &&
           panel->optics.dot_pitch_y > 0;
}
