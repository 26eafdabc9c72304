#include "emu/device/state.h"

#include <string.h>

enum { BITS_PER_BYTE = 10, SLOW_JUMPER_BAUD = 9600, FIRST_ROM_CODE = 0x10, USB_RATE = 1000000 };

int device_baud(const struct device *device)
{
    return device->jumpers & JUMPER_9600 ? SLOW_JUMPER_BAUD : device->settings.baud;
}

int64_t device_byte_time(const struct device *device)
{
    return BITS_PER_BYTE * SECOND /
           (device_takes_any_rate(device) ? USB_RATE : device_baud(device));
}

int device_buffer_size(const struct device *device)
{
    return device->model->firmware->buffer_size ? device->model->firmware->buffer_size
                                                : BUFFER_SIZE;
}

bool device_takes_any_rate(const struct device *device)
{
    return device->model->firmware->has_native_usb && !(device->jumpers & JUMPER_TTL);
}

/* The jumper is a short across a key, so that key does as well. */
bool device_is_overridden(const struct device *device)
{
    const struct firmware *firmware = device->model->firmware;
    return (device->jumpers & JUMPER_OVERRIDE) ||
           (firmware->override_key &&
            device->keypad.keys[model_key_with_code(device->model, firmware->override_key)].held);
}

int device_duty(const struct device *device, int fan)
{
    const int duty = device->settings.duties[fan];
    return !device_gpo(device, fan) ? 0 : duty ? duty : UINT8_MAX;
}

const char *device_led(const struct device *device, int index)
{
    static const char *const usual[] = {"yellow", "red", "green", "off"};
    static const char *const reversed[] = {"off", "red", "green", "yellow"};
    const int outputs = device_gpo(device, 2 * index) + 2 * device_gpo(device, 2 * index + 1);
    if (!device->powered)
        return "off";
    return (device->quirks & QUIRK_LEDS_REVERSED ? reversed : usual)[outputs];
}

bool device_gpo(const struct device *device, int index)
{
    return device->powered && device->settings.gpos[index];
}

/* The light given, in per cent. */
static int64_t read_level(const struct device *device)
{
    const int brightness = device->settings.brightness;
    if (!device->powered || !device->settings.light)
        return 0;
    if (!model_has(device->model, HAS_VFD_BRIGHTNESS))
        return (brightness * 100 + UINT8_MAX / 2) / UINT8_MAX;
    return INT64_C(25) * ((device->quirks & QUIRK_VFD_LEVELS_REVERSED) ||
                                  model_has(device->model, HAS_BRIGHTEST_ZERO)
                              ? 4 - brightness
                              : brightness + 1);
}

#define READER(name, value)                                                                        \
    static int64_t read_##name(const struct device *device)                                        \
    {                                                                                              \
        return (value);                                                                            \
    }

READER(power, device->powered)
READER(wrap, device->settings.wrap)
READER(scroll, device->settings.scroll)
READER(light, device->powered && device->settings.light)
READER(remember, device->settings.remember)
READER(underline, device->powered && device->settings.underline)
READER(block, device->powered && device->settings.block)
READER(contrast, device->settings.contrast)
READER(brightness, device->settings.brightness)
READER(baud, device_baud(device))
READER(i2c_address, device->settings.i2c_address)
READER(lock, device->settings.lock)
READER(eeprom_writes, device->memory.writes)
READER(pwm_rate, device->settings.pwm_rate)
READER(keypad_light, device->powered ? device->settings.keypad_light : 0)
READER(key_lights, device->settings.key_lights)
READER(buffer, device->receiver.fill)

const struct reading readings[] = {
    {"power", true, IN_OUTPUTS, 0, read_power},
    {"wrap", true, IN_SETTINGS, 0, read_wrap},
    {"scroll", true, IN_SETTINGS, 0, read_scroll},
    {"light", true, IN_OUTPUTS, 0, read_light},
    {"remember", true, IN_SETTINGS, 0, read_remember},
    {"underline", true, ON_SCREEN, 0, read_underline},
    {"block", true, ON_SCREEN, 0, read_block},
    {"contrast", false, IN_OUTPUTS, HAS_CONTRAST, read_contrast},
    {"brightness", false, IN_OUTPUTS,
     HAS_VFD_BRIGHTNESS | HAS_BACKLIGHT_BRIGHTNESS | HAS_PLAIN_BRIGHTNESS, read_brightness},
    {"level", false, IN_OUTPUTS, 0, read_level},
    {"baud", false, IN_SETTINGS, 0, read_baud},
    {"i2c_address", false, IN_SETTINGS, HAS_I2C, read_i2c_address},
    {"lock", false, IN_SETTINGS, HAS_LOCKS, read_lock},
    {"eeprom_writes", false, IN_SETTINGS, 0, read_eeprom_writes},
    {"buffer", false, IN_SETTINGS, 0, read_buffer},
    {"pwm_rate", false, IN_SETTINGS, HAS_FANS, read_pwm_rate},
    {"keypad_light", false, IN_SETTINGS, HAS_KEYPAD_LIGHT, read_keypad_light},
    {"key_lights", false, IN_SETTINGS, HAS_KEYPAD_LIGHT, read_key_lights},
};

struct names reading_names(void)
{
    return NAMES_OF(readings);
}

int64_t device_read(const struct device *device, const struct reading *reading)
{
    return model_has(device->model, reading->needs) ? reading->read(device) : NOT_FITTED;
}

uint8_t device_code(const struct device *device, int column, int row)
{
    return (uint8_t)device->screen.cells[row][column];
}

/* The custom character that a cell shows, or -1. */
static int custom_slot(const struct device *device, uint16_t cell)
{
    const int end = device->model->firmware->mirrors_glyphs ? FIRST_ROM_CODE : CUSTOM_GLYPHS;
    return cell < end ? cell % CUSTOM_GLYPHS : -1;
}

uint32_t device_character(const struct device *device, int column, int row)
{
    const uint16_t cell = device->screen.cells[row][column];
    const int slot = custom_slot(device, cell);
    if (slot >= 0)
        return UNICODE_FIRST_CUSTOM + (uint32_t)slot;
    return cell == CELL_SOLID ? UNICODE_SOLID : font_unicode(device->font, (uint8_t)cell);
}

const uint8_t *device_dots(const struct device *device, int column, int row)
{
    const uint16_t cell = device->screen.cells[row][column];
    const int slot = custom_slot(device, cell);
    if (slot >= 0)
        return device->screen.custom.rows[slot];
    return cell == CELL_SOLID ? solid_glyph : device->font->glyphs[cell].rows;
}

struct row_text device_row(const struct device *device, int row)
{
    struct row_text result = {""};
    char *end = result.text;
    for (int column = 0; column < device->model->columns; column++)
        end = stpcpy(end, utf8_encode(device_character(device, column, row)).text);
    return result;
}
