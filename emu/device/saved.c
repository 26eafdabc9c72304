#include "emu/device/saved.h"

#include <string.h>

#define AT(member) offsetof(struct memory, member)
#define ANY_REMEMBER (HAS_REMEMBER | HAS_LASTING_REMEMBER)

enum { SLOWEST = 977, FASTEST = 1000000 }; /* the rates that FE A4 and FE 39 can reach */

const struct saved_field saved_fields[] = {
    {"writes", 0, AT(writes), SAVED_COUNT},
    {"baud", HAS_BAUD_CODES, AT(settings.baud), SAVED_BAUD},
    {"i2c_address", HAS_I2C, AT(settings.i2c_address), SAVED_BYTE},
    {"serial_number", HAS_SERIAL_NUMBER, AT(identity), SAVED_SERIAL},
    {"customer_data", HAS_CUSTOMER_DATA, AT(identity), SAVED_IDENTITY},
    {"lock", HAS_LOCKS, AT(settings.lock), SAVED_BYTE},
    {"remember", HAS_LASTING_REMEMBER, AT(settings.remember), SAVED_SWITCH},
    {"wrap", ANY_REMEMBER, AT(settings.wrap), SAVED_SWITCH},
    {"scroll", ANY_REMEMBER, AT(settings.scroll), SAVED_SWITCH},
    {"underline", ANY_REMEMBER, AT(settings.underline), SAVED_SWITCH},
    {"block", ANY_REMEMBER, AT(settings.block), SAVED_SWITCH},
    {"light", ANY_REMEMBER, AT(settings.light), SAVED_SWITCH},
    {"light_minutes", ANY_REMEMBER, AT(settings.light_minutes), SAVED_BYTE},
    {"contrast", HAS_SAVED_CONTRAST, AT(settings.contrast), SAVED_BYTE},
    {"brightness", HAS_BACKLIGHT_BRIGHTNESS, AT(settings.brightness), SAVED_BYTE},
    {"gpo", HAS_GPO_STARTUP, AT(settings.gpos), SAVED_GPOS},
    {"replies_on_serial", HAS_REPLY_ROUTE, AT(settings.replies_on_serial), SAVED_SWITCH},
    {"auto_transmit", HAS_KEY_CODES, AT(settings.auto_transmit), SAVED_SWITCH},
    {"debounce", HAS_KEY_CODES, AT(settings.debounce), SAVED_BYTE},
    {"repeat", HAS_KEY_CODES, AT(settings.repeat), SAVED_REPEAT},
    {"key_down_codes", HAS_KEY_CODES, AT(settings.down_codes), SAVED_KEYS},
    {"key_up_codes", HAS_KEY_CODES, AT(settings.up_codes), SAVED_KEYS},
    {"startup_screen", 0, AT(startup_screen), SAVED_SCREEN},
    {"startup_glyphs", HAS_STARTUP_GLYPHS, AT(banks[0]), SAVED_SET},
    {"glyph_banks", HAS_GLYPH_BANKS, AT(banks[1]), SAVED_BANKS},
};

struct names saved_keys(void)
{
    _Static_assert(COUNT_OF(saved_fields) <= MOST_SAVED_FIELDS, "--set has room for each");
    return NAMES_OF(saved_fields);
}

struct names repeat_names(void)
{
    static const char *const names[] = {"off", "resend", "up-down"};
    return NAMES_OF(names);
}

const struct saved_field *saved_choose(const struct model *model, const char *key,
                                       struct problem *problem)
{
    const int index = names_choose(saved_keys(), key, "key", problem);
    if (index < 0)
        return NULL;
    if (model_has(model, saved_fields[index].needs))
        return &saved_fields[index];
    problem_set(problem, "the %s does not save \"%s\"", model->name, key);
    return NULL;
}

int64_t saved_get(const struct memory *memory, const struct saved_field *field)
{
    return field->kind == SAVED_COUNT  ? memory->writes
           : field->kind == SAVED_BAUD ? memory->settings.baud
                                       : ((const uint8_t *)memory)[field->offset];
}

bool saved_put(struct memory *memory, const struct model *model, const struct saved_field *field,
               int64_t value, struct problem *problem)
{
    static const int64_t highest[] = {[SAVED_SWITCH] = 1,
                                      [SAVED_BYTE] = UINT8_MAX,
                                      [SAVED_BAUD] = FASTEST,
                                      [SAVED_COUNT] = INT64_MAX,
                                      [SAVED_REPEAT] = REPEAT_UP_DOWN};
    const int64_t min = field->kind == SAVED_BAUD ? SLOWEST : 0;
    const int64_t max = field->offset == AT(settings.light_minutes) ? model->firmware->longest_timer
                                                                    : highest[field->kind];
    if (value < min || value > max)
        return FAIL(problem, "must be a whole number from %lld to %lld", (long long)min,
                    (long long)max);
    if (field->offset == AT(settings.i2c_address) && value % 2)
        return FAIL(problem,
                    "must be even: it is the 8-bit write address, twice the one that Linux uses");
    if (field->kind == SAVED_COUNT)
        memory->writes = value;
    else if (field->kind == SAVED_BAUD)
        memory->settings.baud = (int)value;
    else
        ((uint8_t *)memory)[field->offset] = (uint8_t)value;
    return true;
}
