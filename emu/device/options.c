#include "emu/device/options.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/number.h"
#include "emu/base/suggest.h"
#include "emu/device/model_choice.h"

const struct named_bit jumper_names[JUMPER_COUNT] = {
    {"override", JUMPER_OVERRIDE}, {"ttl", JUMPER_TTL}, {"9600", JUMPER_9600}, {"i2c", JUMPER_I2C}};

static const struct {
    const char *name;
    enum quirk bit;
    feature_set needs;
    const char *lack; /* of a model that it does not apply to */
} quirks[] = {
    {"vfd-levels-reversed", QUIRK_VFD_LEVELS_REVERSED, HAS_VFD_BRIGHTNESS, "is not a VFD"},
    {"leds-reversed", QUIRK_LEDS_REVERSED, HAS_LEDS, "has no LEDs"},
};

static bool set_model(struct device_options *options, const char *value, struct problem *problem)
{
    options->model = model_choose(value, problem);
    const struct order_code code = read_order_code(value);
    options->usb = alias_find(code.name) ? &alias_find(code.name)->usb : NULL;
    options->ordered_font = code.font;
    return options->model != NULL;
}

static bool set_font(struct device_options *options, const char *value, struct problem *problem)
{
    const int index =
        names_choose((struct names){fonts, sizeof fonts[0], font_count}, value, "font", problem);
    options->font = index < 0 ? NULL : &fonts[index];
    return index >= 0;
}

static bool set_timing(struct device_options *options, const char *value, struct problem *problem)
{
    static const char *const timings[] = {"instant", "real"};
    const int index = names_choose(NAMES_OF(timings), value, "timing", problem);
    options->real_timing = index == 1;
    return index >= 0;
}

static bool set_jumper(struct device_options *options, const char *value, struct problem *problem)
{
    const int index = names_choose(NAMES_OF(jumper_names), value, "jumper", problem);
    options->jumpers |= index < 0 ? 0 : jumper_names[index].bit;
    return index >= 0;
}

static bool set_quirk(struct device_options *options, const char *value, struct problem *problem)
{
    const int index = names_choose(NAMES_OF(quirks), value, "quirk", problem);
    options->quirks |= index < 0 ? 0 : quirks[index].bit;
    return index >= 0;
}

static bool set_version(struct device_options *options, const char *value, struct problem *problem)
{
    int64_t version = 0;
    if (!parse_number(value, &version) || version > UINT8_MAX)
        return FAIL(problem, "\"%.40s\" is not a version byte; write 0 to 255, or 0x57", value);
    options->has_version = true;
    options->version = (uint8_t)version;
    return true;
}

/* ds18b20[:ROM][=CELSIUS] */
static bool add_sensor(struct device_options *options, const char *value, struct problem *problem)
{
    const size_t kind_length = strcspn(value, ":=");
    if (kind_length != strlen("ds18b20") || strncasecmp(value, "ds18b20", kind_length) != 0)
        return FAIL(problem, "unknown 1-Wire device \"%.40s\"; write ds18b20[:ROM][=CELSIUS]",
                    value);
    const char *celsius = strchr(value, '=');
    int temperature = ROOM_TEMPERATURE;
    if (celsius && !onewire_parse_celsius(celsius + 1, &temperature, problem))
        return false;
    uint8_t rom[ROM_SIZE];
    onewire_unused_rom(&options->bus, rom);
    if (value[kind_length] == ':') {
        const char *start = value + kind_length + 1;
        char digits[40];
        snprintf(digits, sizeof digits, "%.*s", (int)strcspn(start, "="), start);
        if (!onewire_parse_rom(digits, rom, problem))
            return false;
    }
    return onewire_add(&options->bus, rom, temperature, problem);
}

static bool add_key_names(struct device_options *options, const char *value,
                          struct problem *problem)
{
    return key_names_add(&options->keys, value, problem);
}

static bool parse_preset(struct preset *preset, const char *text, struct problem *problem)
{
    static const char *const switches[] = {"off", "on", "false", "true"};
    const enum saved_kind kind = preset->field->kind;
    if (kind >= FIRST_COMPOUND)
        return FAIL(problem, "\"%s\" is more than one value; put it in an --eeprom file",
                    preset->field->key);
    if (kind != SAVED_SWITCH && kind != SAVED_REPEAT)
        return parse_number(text, &preset->value) ||
               FAIL(problem, "%s needs a number, not \"%.40s\"", preset->field->key, text);
    const int index = names_choose(kind == SAVED_SWITCH ? NAMES_OF(switches) : repeat_names(), text,
                                   "value", problem);
    preset->value = kind == SAVED_SWITCH ? index % 2 : index;
    return index >= 0;
}

static bool add_preset(struct device_options *options, const char *value, struct problem *problem)
{
    const char *equals = strchr(value, '=');
    char key[40];
    if (!equals)
        return FAIL(problem, "--set needs KEY=VALUE, such as scroll=off");
    snprintf(key, sizeof key, "%.*s", (int)(equals - value), value);
    const int index = names_choose(saved_keys(), key, "key", problem);
    if (index < 0)
        return false;
    struct preset *preset = options->presets;
    while (preset->field && preset->field != &saved_fields[index])
        preset++;
    options->preset_count += !preset->field;
    preset->field = &saved_fields[index];
    return parse_preset(preset, equals + 1, problem);
}

bool apply_presets(const struct device_options *options, struct memory *memory,
                   struct problem *problem)
{
    for (const struct preset *each = options->presets;
         each < options->presets + options->preset_count; each++) {
        if (!saved_choose(options->model, each->field->key, problem))
            return false;
        if (!saved_put(memory, options->model, each->field, each->value, problem)) {
            problem_within(problem, each->field->key);
            return false;
        }
    }
    return true;
}

static const struct {
    const char *name;
    bool (*set)(struct device_options *options, const char *value, struct problem *problem);
} setters[] = {
    {"model", set_model},    {"font", set_font},      {"timing", set_timing},
    {"jumper", set_jumper},  {"quirk", set_quirk},    {"firmware-version", set_version},
    {"onewire", add_sensor}, {"keys", add_key_names}, {"set", add_preset},
};

bool device_option_set(struct device_options *options, const char *name, const char *value,
                       struct problem *problem)
{
    const int index = names_choose(NAMES_OF(setters), name, "option", problem);
    return index >= 0 && setters[index].set(options, value, problem);
}

unsigned choose_jumper(const struct model *model, const char *name, struct problem *problem)
{
    const int index = names_choose(NAMES_OF(jumper_names), name, "jumper", problem);
    if (index < 0)
        return 0;
    if (model->firmware->jumpers & jumper_names[index].bit)
        return jumper_names[index].bit;
    problem_set(problem, "the %s has no %s jumper", model->name, jumper_names[index].name);
    const char *lead = "; it has ";
    for (int i = 0; i < JUMPER_COUNT; i++) {
        if (model->firmware->jumpers & jumper_names[i].bit) {
            problem_add(problem, "%s%s", lead, jumper_names[i].name);
            lead = ", ";
        }
    }
    return 0;
}

bool device_options_finish(struct device_options *options, struct problem *problem)
{
    const struct model *model = options->model = options->model ? options->model : model_default();
    if (!options->usb)
        options->usb = &model->usb;
    if (!options->font)
        options->font = font_find(options->ordered_font ? options->ordered_font : model->font);
    if (!options->has_version)
        options->version = model->firmware->version;
    for (int i = 0; i < JUMPER_COUNT; i++)
        if ((options->jumpers & jumper_names[i].bit) &&
            !choose_jumper(model, jumper_names[i].name, problem))
            return false;
    if (options->bus.count && !model_has(model, HAS_ONEWIRE))
        return FAIL(problem, "the %s has no 1-Wire bus; the LK404-25 has one", model->name);
    for (int i = 0; i < COUNT_OF(quirks); i++)
        if ((options->quirks & quirks[i].bit) && !model_has(model, quirks[i].needs))
            return FAIL(problem, "the %s %s, so %s does not apply", model->name, quirks[i].lack,
                        quirks[i].name);
    struct memory trial;
    return apply_presets(options, &trial, problem) &&
           key_names_resolve(&options->keys, model, problem);
}
