#include "emu/device/saved.h"

#define AT(member) offsetof(struct memory, member)
#define ANY_REMEMBER (HAS_REMEMBER | HAS_LASTING_REMEMBER)
#define SAVED_KEYPAD (HAS_KEY_CODES | HAS_FANS | HAS_SHARED_PINS)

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
    {"scroll", ANY_REMEMBER | HAS_BACKPACK_COMMANDS, AT(settings.scroll), SAVED_SWITCH},
    {"underline", ANY_REMEMBER, AT(settings.underline), SAVED_SWITCH},
    {"block", ANY_REMEMBER, AT(settings.block), SAVED_SWITCH},
    {"light", ANY_REMEMBER, AT(settings.light), SAVED_SWITCH},
    {"light_minutes", ANY_REMEMBER, AT(settings.light_minutes), SAVED_BYTE},
    {"contrast", HAS_SAVED_CONTRAST, AT(settings.contrast), SAVED_BYTE},
    {"brightness", HAS_BACKLIGHT_BRIGHTNESS | HAS_SAVED_VFD_BRIGHTNESS, AT(settings.brightness),
     SAVED_BYTE},
    {"gpo", HAS_GPO_STARTUP | HAS_FANS, AT(settings.gpos), SAVED_GPOS},
    {"pins_are_outputs", HAS_SHARED_PINS, AT(settings.pins_are_outputs), SAVED_SWITCH},
    {"replies_on_serial", HAS_REPLY_ROUTE, AT(settings.replies_on_serial), SAVED_SWITCH},
    {"auto_transmit", SAVED_KEYPAD, AT(settings.auto_transmit), SAVED_SWITCH},
    {"debounce", SAVED_KEYPAD, AT(settings.debounce), SAVED_BYTE},
    {"repeat", SAVED_KEYPAD, AT(settings.repeat), SAVED_REPEAT},
    {"key_down_codes", HAS_KEY_CODES, AT(settings.down_codes), SAVED_KEYS},
    {"key_up_codes", HAS_KEY_CODES, AT(settings.up_codes), SAVED_KEYS},
    {"rgb", ANY_RGB_LIGHT, AT(settings.rgb), SAVED_TRIPLE},
    {"width", HAS_BACKPACK_COMMANDS, AT(settings.width), SAVED_BYTE},
    {"height", HAS_BACKPACK_COMMANDS, AT(settings.height), SAVED_BYTE},
    {"pwm", HAS_FANS, AT(settings.duties), SAVED_TRIPLE},
    {"pwm_rate", HAS_FANS, AT(settings.pwm_rate), SAVED_BYTE},
    {"keypad_light", HAS_KEYPAD_LIGHT, AT(settings.keypad_light), SAVED_BYTE},
    {"key_lights", HAS_KEYPAD_LIGHT, AT(settings.key_lights), SAVED_BYTE},
    {"startup_screen", 0, AT(startup_screen), SAVED_SCREEN},
    {"startup_glyphs", HAS_STARTUP_GLYPHS | HAS_BACKPACK_COMMANDS, AT(banks[0]), SAVED_SET},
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

static int64_t highest_value(const struct model *model, const struct saved_field *field)
{
    static const int64_t by_kind[] = {[SAVED_SWITCH] = 1,
                                      [SAVED_BYTE] = UINT8_MAX,
                                      [SAVED_BAUD] = FASTEST,
                                      [SAVED_COUNT] = INT64_MAX,
                                      [SAVED_REPEAT] = REPEAT_UP_DOWN};
    switch (field->offset) {
    case AT(settings.light_minutes):
        return model->firmware->longest_timer;
    case AT(settings.brightness):
        return model->glass->vfd ? 3 : UINT8_MAX;
    case AT(settings.pwm_rate):
        return 15;
    default:
        return by_kind[field->kind];
    }
}

bool saved_put(struct memory *memory, const struct model *model, const struct saved_field *field,
               int64_t value, struct problem *problem)
{
    const bool is_size =
        field->offset == AT(settings.width) || field->offset == AT(settings.height);
    const int64_t min = field->kind == SAVED_BAUD ? SLOWEST : is_size;
    const int64_t max = highest_value(model, field);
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
