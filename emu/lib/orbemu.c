#pragma GCC visibility push(default)
#include "emu/lib/orbemu.h"
#pragma GCC visibility pop

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/device/i2c.h"
#include "emu/device/keypad.h"
#include "emu/device/state.h"

enum { KEPT_REPLIES = 65536 };

struct orbemu {
    struct device device;
    struct key_names keys;
    struct row_text rows[MAX_ROWS];
    uint8_t replies[KEPT_REPLIES];
    size_t first_reply, reply_count;
};

static void hear(void *context, const struct event *event)
{
    orbemu *module = context;
    for (size_t i = 0;
         event->kind == EVENT_SENT && i < event->length && module->reply_count < KEPT_REPLIES; i++)
        module->replies[(module->first_reply + module->reply_count++) % KEPT_REPLIES] =
            event->bytes[i];
}

static bool parse_options(char *text, struct device_options *options, struct problem *problem)
{
    static const char blanks[] = " \t\r\n";
    char *rest = NULL;
    for (char *word = strtok_r(text, blanks, &rest); word; word = strtok_r(NULL, blanks, &rest)) {
        const bool is_option = strncmp(word, "--", 2) == 0;
        char *equals = is_option ? strchr(word, '=') : NULL;
        const char *value = !is_option ? word : equals ? equals + 1 : strtok_r(NULL, blanks, &rest);
        if (equals)
            *equals = '\0';
        if (!value)
            return FAIL(problem, "%.40s needs a value", word);
        if (!is_option && options->model)
            return FAIL(problem, "expected an option that starts with --, not %.40s", word);
        if (!device_option_set(options, is_option ? word + 2 : "model", value, problem))
            return false;
    }
    return device_options_finish(options, problem);
}

orbemu *orbemu_new(const char *options, char *error, size_t error_size)
{
    struct problem problem = {"out of memory", 0, 0};
    struct device_options parsed = {0};
    char *text = strdup(options ? options : "");
    orbemu *module =
        text && parse_options(text, &parsed, &problem) ? calloc(1, sizeof *module) : NULL;
    free(text);
    if (error)
        snprintf(error, error_size, "%s", module ? "" : problem.text);
    if (module) {
        module->keys = parsed.keys;
        device_init(&module->device, &parsed, NULL);
        module->device.listener = (struct listener){hear, module, false};
    }
    return module;
}

void orbemu_free(orbemu *module)
{
    free(module);
}

void orbemu_write(orbemu *module, const void *bytes, size_t count)
{
    struct device *device = &module->device;
    pace_see_write(device, count);
    for (size_t taken = 0; taken < count;) {
        taken += device_run(device, device->now, (const uint8_t *)bytes + taken, count - taken);
        if (device->receiver.arrives_at != NEVER)
            device_run(device, device->receiver.arrives_at, NULL, 0);
    }
}

size_t orbemu_read(orbemu *module, void *bytes, size_t size)
{
    size_t count = 0;
    for (; count < size && module->reply_count > 0; module->reply_count--) {
        ((uint8_t *)bytes)[count++] = module->replies[module->first_reply];
        module->first_reply = (module->first_reply + 1) % KEPT_REPLIES;
    }
    return count;
}

int orbemu_i2c_write(orbemu *module, uint8_t address, const void *bytes, size_t count)
{
    return i2c_write(&module->device, address, bytes, count) == I2C_ACKNOWLEDGED ? 0 : -1;
}

int orbemu_i2c_read(orbemu *module, uint8_t address, void *bytes, size_t count)
{
    return i2c_read(&module->device, address, bytes, count) == I2C_ACKNOWLEDGED ? 0 : -1;
}

void orbemu_advance(orbemu *module, uint64_t microseconds)
{
    const uint64_t left = (uint64_t)later(END_OF_TIME - module->device.now, 0) / MICROSECOND;
    const int64_t duration = (int64_t)(microseconds < left ? microseconds : left) * MICROSECOND;
    module->device.diagnosis.pace.is_seen = true;
    device_run(&module->device, module->device.now + duration, NULL, 0);
}

void orbemu_power(orbemu *module, int on)
{
    device_set_power(&module->device, on != 0);
}

static int use_key(orbemu *module, const char *name, void (*use)(struct device *device, int key))
{
    struct problem unused;
    const int key = keypad_choose(module->device.model, &module->keys, name, &unused);
    if (key >= 0)
        use(&module->device, key);
    return key >= 0 ? 0 : -1;
}

int orbemu_press(orbemu *module, const char *key)
{
    return use_key(module, key, keypad_press);
}

int orbemu_hold(orbemu *module, const char *key)
{
    return use_key(module, key, keypad_hold);
}

int orbemu_release(orbemu *module, const char *key)
{
    return use_key(module, key, keypad_release);
}

int orbemu_cell(const orbemu *module, int column, int row)
{
    const struct model *model = module->device.model;
    if (column < 1 || column > model->columns || row < 1 || row > model->rows)
        return -1;
    return device_code(&module->device, column - 1, row - 1);
}

const char *orbemu_row(orbemu *module, int row)
{
    if (orbemu_cell(module, 1, row) < 0)
        return NULL;
    module->rows[row - 1] = device_row(&module->device, row - 1);
    return module->rows[row - 1].text;
}

int orbemu_dot(const orbemu *module, int x, int y)
{
    if (x < 0 || y < 0 || orbemu_cell(module, x / GLYPH_WIDTH + 1, y / GLYPH_HEIGHT + 1) < 0)
        return -1;
    const uint8_t *rows = device_dots(&module->device, x / GLYPH_WIDTH, y / GLYPH_HEIGHT);
    return rows[y % GLYPH_HEIGHT] >> (GLYPH_WIDTH - 1 - x % GLYPH_WIDTH) & 1;
}

int64_t orbemu_get(const orbemu *module, const char *name)
{
    const struct device *device = &module->device;
    const struct {
        const char *name;
        int value;
    } positions[] = {{"columns", device->model->columns},
                     {"rows", device->model->rows},
                     {"cursor_column", device->screen.column + 1},
                     {"cursor_row", device->screen.row + 1}};
    static const char *const gpos[MAX_GPOS] = {"gpo1", "gpo2", "gpo3", "gpo4",
                                               "gpo5", "gpo6", "gpo7"};
    const int found = names_find(NAMES_OF(positions), name);
    const int gpo = names_find(NAMES_OF(gpos), name);
    static const char *const triples[] = {"pwm1", "pwm2", "pwm3", "red", "green", "blue"};
    const int part = names_find(NAMES_OF(triples), name);
    const int reading = names_find(reading_names(), name);
    if (found >= 0)
        return positions[found].value;
    if (gpo >= 0 && gpo < device->model->firmware->gpos)
        return device_gpo(device, gpo);
    if (part >= 0 && model_has(device->model, part < FANS ? HAS_FANS : ANY_RGB_LIGHT))
        return part < FANS ? device_duty(device, part) : device->settings.rgb[part - FANS];
    return reading >= 0 ? device_read(device, &readings[reading]) : -1;
}

int orbemu_warning_count(const orbemu *module)
{
    return module->device.warnings.count;
}

static const char *code_in(const struct warnings *list, int index)
{
    return index >= 0 && index < list->count ? warning_names[list->entries[index].code] : NULL;
}

static const char *message_in(const struct warnings *list, int index)
{
    return code_in(list, index) ? list->entries[index].message : NULL;
}

const char *orbemu_warning_code(const orbemu *module, int index)
{
    return code_in(&module->device.warnings, index);
}

const char *orbemu_warning_message(const orbemu *module, int index)
{
    return message_in(&module->device.warnings, index);
}

int orbemu_hint_count(const orbemu *module)
{
    return module->device.hints.count;
}

const char *orbemu_hint_code(const orbemu *module, int index)
{
    return code_in(&module->device.hints, index);
}

const char *orbemu_hint_message(const orbemu *module, int index)
{
    return message_in(&module->device.hints, index);
}
