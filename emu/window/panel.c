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
    read_cells(state, panel);
}

static void read_controls(const json_t *state, const json_t *extras, struct panel *panel)
{
    const json_t *keys = json_object_get(extras, "keys");
    const json_t *gpos = json_object_get(state, "gpo");
    panel->key_columns = (int)number_of(extras, "key_columns");
    panel->key_count = panel->key_columns > 0 ? count_of(keys, PANEL_KEYS) : 0;
    for (int i = 0; i < panel->key_count; i++) {
        const json_t *key = json_array_get(keys, (size_t)i);
        panel->keys[i] =
            (struct panel_key){(uint8_t)number_at(key, 0), json_is_true(json_array_get(key, 1))};
    }
    panel->gpo_count = count_of(gpos, PANEL_GPOS);
    for (int i = 0; i < panel->gpo_count; i++)
        panel->switches.gpos[i] = json_is_true(json_array_get(gpos, (size_t)i));
    panel->switches.power = flag_of(state, "power");
    panel->switches.has_override = json_is_boolean(json_object_get(extras, "override"));
    panel->switches.override = flag_of(extras, "override");
    panel->received = number_of(extras, "received");
    panel->sent = number_of(extras, "sent");
}

static void read_details(const json_t *state, const json_t *extras, struct panel_details *details)
{
    const json_t *history = json_object_get(extras, "history");
    const json_t *warnings = json_object_get(state, "warnings");
    for (int i = 0; i < count_of(history, PANEL_HISTORY); i++) {
        const json_t *item = json_array_get(history, (size_t)i);
        snprintf(details->history[i], sizeof details->history[i], "%6lld %.90s",
                 json_integer_value(json_array_get(item, 0)), text_of(json_array_get(item, 1)));
    }
    details->warning_count = count_of(warnings, INT32_MAX);
    for (int i = 0; i < count_of(warnings, PANEL_WARNINGS); i++) {
        const json_t *warning = json_array_get(warnings, (size_t)(details->warning_count - 1 - i));
        struct panel_warning *shown = &details->warnings[i];
        snprintf(shown->heading, sizeof shown->heading, "%.24s at offset %lld  ×%lld",
                 text_of(json_object_get(warning, "code")), number_of(warning, "offset"),
                 number_of(warning, "count"));
        snprintf(shown->message, sizeof shown->message, "%s",
                 text_of(json_object_get(warning, "message")));
    }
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
        panel->status.baud = (int)number_of(state, "baud");
        panel->status.host = flag_of(state, "host");
        panel->status.warning_count = panel->details.warning_count;
    }
    json_decref(state);
    return panel->frame.columns > 0 && panel->optics.dot_pitch_x > 0 &&
           panel->optics.dot_pitch_y > 0;
}
