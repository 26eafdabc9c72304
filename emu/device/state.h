/* What can be seen of a device from outside. Columns and rows count from 0. */
#pragma once

#include "emu/base/suggest.h"
#include "emu/device/device.h"

enum { READINGS = 18, NOT_FITTED = -1, ROW_TEXT_SIZE = MAX_COLUMNS * UTF8_MAX + 1 };

struct row_text {
    char text[ROW_TEXT_SIZE];
};

/* A switch or a number that can be asked for by name. */
struct reading {
    const char *name;
    bool is_switch;
    enum { IN_SETTINGS, ON_SCREEN, IN_OUTPUTS } source; /* the last two are in a picture */
    feature_set needs; /* features, of which the model must have one */
    int64_t (*read)(const struct device *device);
};

extern const struct reading readings[READINGS];
struct names reading_names(void);

/* The value, or NOT_FITTED on a model that has no such thing. */
int64_t device_read(const struct device *device, const struct reading *reading);

int device_baud(const struct device *device);
int64_t device_byte_time(const struct device *device);
int device_buffer_size(const struct device *device);

/* True where the line is USB from end to end, so that its settings mean nothing. */
bool device_takes_any_rate(const struct device *device);
bool device_is_overridden(const struct device *device);
int device_duty(const struct device *device, int fan);
const char *device_led(const struct device *device, int index);
bool device_gpo(const struct device *device, int index);

uint8_t device_code(const struct device *device, int column, int row);
uint32_t device_character(const struct device *device, int column, int row);
const uint8_t *device_dots(const struct device *device, int column, int row);
struct row_text device_row(const struct device *device, int row);
