#include "tests/invariants.h"

#include <string.h>

#include "emu/device/state.h"

static bool within(int64_t value, int64_t min, int64_t max)
{
    return value >= min && value <= max;
}

static bool glyphs_have_five_dots(const struct glyph_set *set)
{
    for (int i = 0; i < CUSTOM_GLYPHS * GLYPH_HEIGHT; i++)
        if (set->rows[i / GLYPH_HEIGHT][i % GLYPH_HEIGHT] > GLYPH_ROW_MASK)
            return false;
    return true;
}

static bool cells_are_in_order(const struct device *device)
{
    for (int i = 0; i < MAX_ROWS * MAX_COLUMNS; i++) {
        const uint16_t cell = device->screen.cells[i / MAX_COLUMNS][i % MAX_COLUMNS];
        const bool on_glass =
            i / MAX_COLUMNS < device->model->rows && i % MAX_COLUMNS < device->model->columns;
        if (on_glass ? cell > UINT8_MAX && cell != CELL_SOLID : cell != ' ')
            return false;
    }
    return true;
}

static bool warnings_are_whole(const struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) {
        const char *message = warnings->entries[i].message;
        const size_t length = strlen(message);
        if (warnings->entries[i].count < 1 || length == 0 || !strchr(".)", message[length - 1]) ||
            length == WARNING_LENGTH - 1)
            return false;
    }
    return warnings->count <= MAX_WARNINGS;
}

const char *broken_invariant(const struct device *device)
{
    const struct model *model = device->model;
    const struct {
        bool holds;
        const char *name;
    } invariants[] = {
        {within(device->screen.column, 0, model->columns) &&
             within(device->screen.row, 0, model->rows - 1),
         "the cursor is on the screen, or parked just past its edge"},
        {cells_are_in_order(device), "cells hold bytes, and none is written off the glass"},
        {glyphs_have_five_dots(&device->screen.custom), "glyph rows have five dots"},
        {within(device->receiver.fill, 0, BUFFER_SIZE), "the buffer holds 80 bytes at most"},
        {within(device->keypad.fill, 0, KEY_BUFFER_SIZE), "ten keys are kept at most"},
        {within(device->transmitter.i2c_fill, 0, I2C_BUFFER_SIZE),
         "the I2C buffer holds 16 bytes at most"},
        {within(device->decoder.length, 0, MAX_COMMAND_LENGTH - 1), "a whole command never waits"},
        {within(device_baud(device), 900, 1000000), "the baud rate is one that a code can give"},
        {device->settings.i2c_address % 2 == 0, "the I2C address is even"},
        {!model->glass->vfd || device->settings.brightness <= 3, "a VFD has four levels"},
        {device_next_time(device) > device->now, "nothing is overdue"},
        {warnings_are_whole(&device->hints), "every hint has a count and a whole message"},
        {warnings_are_whole(&device->warnings), "every warning has a count and a whole message"},
    };
    for (int i = 0; i < COUNT_OF(invariants); i++)
        if (!invariants[i].holds)
            return invariants[i].name;
    return NULL;
}
