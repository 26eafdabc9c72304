#include "protocol/model.h"

#include <ctype.h>
#include <stddef.h>

/* clang-format off */
static const struct baud_table older_bauds = {
    312500, 4, {{0xFF, 1200}, {0x81, 2400}, {0x20, 9600}, {0x0F, 19200}},
};
static const struct baud_table newer_bauds = {
    1000000, 9, {{0x53, 1200}, {0x29, 2400}, {0xCF, 4800}, {0x67, 9600}, {0x33, 19200},
                 {0x22, 28800}, {0x19, 38400}, {0x10, 57600}, {0x08, 115200}},
};

/*                                     VFD  step  dot size  dot pitch  cell  line */
static const struct glass fine_lcd  = {false, 1,  500, 550,  570, 620, 3530, 6090};
static const struct glass plain_lcd = {false, 1,  600, 650,  650, 700, 3700, 5950};
static const struct glass mos_lcd   = {false, 8,  600, 650,  650, 700, 3700, 5950};
static const struct glass vfd       = {true,  1,  400, 500,  500, 700, 3600, 6100};

#define MAKERS_FEATURES (HAS_BARS | HAS_TYPE_BYTE)
#define OLDER_FEATURES (MAKERS_FEATURES | HAS_SERIAL_NUMBER | HAS_BAUD_CODES | HAS_I2C)

static const struct firmware lk55 = {
    .features = OLDER_FEATURES | HAS_KEYPAD | HAS_ONE_GPO | HAS_CONTRAST | HAS_SAVED_CONTRAST |
                HAS_LARGE_DIGITS,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x19, .key_rows = 5, .key_columns = 11, .first_key_code = 0x08, .gpos = 1,
    .override_key = 0x1E,
    .longest_timer = 180, .bauds = &older_bauds, .shows_block = true, .echoes_serial = true,
};
static const struct firmware lcd = {
    .features = OLDER_FEATURES | HAS_ONE_GPO | HAS_CONTRAST | HAS_LARGE_DIGITS | HAS_FLOW_CONTROL,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x19, .gpos = 1,
    .longest_timer = 180, .bauds = &older_bauds, .shows_block = true, .echoes_serial = true,
};
static const struct firmware vk25 = {
    .features = OLDER_FEATURES | HAS_WRAP | HAS_KEYPAD | HAS_NUMBERED_GPOS | HAS_VFD_BRIGHTNESS |
                HAS_FLOW_CONTROL,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x19, .key_rows = 5, .key_columns = 5, .first_key_code = 'A', .gpos = 6,
    .override_key = 'E', .cursor_rounds = true,
    .longest_timer = 100, .bauds = &older_bauds, .shows_block = true, .echoes_serial = true,
};

#define LCD_LIGHT (HAS_CONTRAST | HAS_SAVED_CONTRAST | HAS_BACKLIGHT_BRIGHTNESS)

static const struct firmware lk12 = {
    .features = OLDER_FEATURES | LCD_LIGHT | HAS_UNSAVED_LIGHT | HAS_WRAP | HAS_KEYPAD |
                HAS_NUMBERED_GPOS | HAS_SHARED_PINS | HAS_FLOW_CONTROL | HAS_REMEMBER,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x19, .key_rows = 3, .key_columns = 4, .first_key_code = 'A', .code_step = 5,
    .gpos = 7, .override_key = 'C', .cursor_rounds = true,
    .longest_timer = 100, .bauds = &older_bauds, .shows_block = true, .echoes_serial = true,
};

#define NEWER_FEATURES (MAKERS_FEATURES | LCD_LIGHT | HAS_WRAP | HAS_NUMBERED_GPOS | \
    HAS_GPO_STARTUP | HAS_LARGE_DIGITS | HAS_MEDIUM_DIGITS | HAS_GLYPH_BANKS | HAS_STARTUP_GLYPHS | \
    HAS_CUSTOMER_DATA | HAS_BAUD_CODES | HAS_BAUD_DIVISOR | HAS_I2C | HAS_REPLY_ROUTE | \
    HAS_REMEMBER | HAS_LOCKS)
#define NEWER_WAYS .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C, .version = 0x57, \
    .longest_timer = 90, .bauds = &newer_bauds, .scrolls = true, .mirrors_glyphs = true, \
    .limits_i2c = true

static const struct firmware lk25 = {
    .features = NEWER_FEATURES | HAS_KEYPAD | HAS_KEY_CODES | HAS_ONEWIRE, NEWER_WAYS,
    .key_rows = 5, .key_columns = 5, .first_key_code = 'A', .gpos = 6,
};
static const struct firmware lcd_r2 = {.features = NEWER_FEATURES, NEWER_WAYS, .gpos = 1};

static const struct key_cap seven_keys[] = {
    {'A', "Top", 0, 0},  {'G', "Bottom", 0, 2}, {'B', "Up", 2, 0},    {'D', "Left", 1, 1},
    {'E', "Enter", 2, 1}, {'C', "Right", 3, 1}, {'H', "Down", 2, 2}, {0},
};
static const struct firmware lk7t = {
    .features = NEWER_FEATURES | HAS_KEYPAD | HAS_KEY_CODES | HAS_ONEWIRE | HAS_KEYPAD_LIGHT |
                HAS_RGB_LIGHT | HAS_LEDS, NEWER_WAYS,
    .key_rows = 3, .key_columns = 3, .first_key_code = 'A', .face = seven_keys,
    .has_only_its_face = true, .override_key = 'G', .first_repeat = 1000, .gpos = 6,
    .polls_over_i2c = true,
};

static const struct key_cap mx_keys[] = {
    {'Q', "F1", 0, 0},    {'P', "F2", 0, 2},    {'K', "Up", 2, 0},   {'R', "Left", 1, 1},
    {'J', "Enter", 2, 1}, {'F', "Right", 3, 1}, {'L', "Down", 2, 2}, {0},
};
static const struct firmware lk24 = {
    .features = MAKERS_FEATURES | LCD_LIGHT | HAS_UNSAVED_LIGHT | HAS_WRAP | HAS_KEYPAD |
                HAS_NUMBERED_GPOS | HAS_FANS | HAS_STARTUP_GLYPHS | HAS_FLOW_CONTROL |
                HAS_SERIAL_NUMBER | HAS_REMEMBER | HAS_ONEWIRE,
    .version = 0x20, .key_rows = 4, .key_columns = 6, .first_key_code = 'A', .face = mx_keys,
    .gpos = 6, .longest_timer = 180, .shows_block = true, .echoes_serial = true,
};
static const struct firmware backpack = {
    .features = LCD_LIGHT | HAS_NUMBERED_GPOS | HAS_GPO_STARTUP | HAS_GLYPH_BANKS | HAS_BAUD_CODES |
                HAS_BACKPACK_COMMANDS,
    .jumpers = JUMPER_TTL, .gpos = 4, .bauds = &newer_bauds, .scrolls = true,
    .mirrors_glyphs = true, .personality = BACKPACK_PERSONALITY, .buffer_size = 64, .contrast = 200,
    .has_native_usb = true, .return_ends_row = true,
};
static const struct firmware mos = {
    .features = MAKERS_FEATURES |
                HAS_WRAP | HAS_NUMBERED_GPOS | HAS_GPO_STARTUP | HAS_CONTRAST | HAS_SAVED_CONTRAST |
                HAS_BACKLIGHT_BRIGHTNESS | HAS_MEDIUM_DIGITS | HAS_STARTUP_GLYPHS |
                HAS_FLOW_CONTROL | HAS_SERIAL_NUMBER | HAS_LASTING_REMEMBER,
    .jumpers = JUMPER_TTL | JUMPER_9600,
    .version = 0x19, .gpos = 3, .longest_timer = 90, .replies_via_ttl = true,
};

#define AS_VFD (HAS_WRAP | HAS_VFD_BRIGHTNESS | HAS_BRIGHTEST_ZERO)
#define VFD_24 .adds = AS_VFD, .lacks = LCD_LIGHT | HAS_UNSAVED_LIGHT
#define NEWER_VFD .adds = AS_VFD | HAS_SAVED_VFD_BRIGHTNESS, .lacks = LCD_LIGHT
#define LIKE(sibling) .derived_from = (sibling)
#define PAGES_AND(sibling) .ground = ON_SOME_PAGES, .derived_from = (sibling)
#define REVISION_OF(name) .revision_of = (name), .greeting = (name)
#define USB(vendor, product, name) .usb = {vendor, product, "MO", name, true}
#define BACKPACK_USB .usb = {0x239A, 0x0001, NULL, "Adafruit Industries", false}

const struct model models[] = {
    /* name         type  size   firmware, glass    font        wrap off */
    {"LK404-55",    0x0A, 40, 4, &lk55, &fine_lcd,  "japanese", OVERRUN_ROWS_1324, .ground = ON_ITS_MANUAL},
    {"LCD4041",     0x07, 40, 4, &lcd,  &plain_lcd, "japanese", OVERRUN_ROWS_1324, .ground = ON_ITS_MANUAL},
    {"VK202-25",    0x0E, 20, 2, &vk25, &vfd,       "vfd",      OVERRUN_LOST, .ground = ON_ITS_MANUAL},
    {"LK404-25",    0x73, 40, 4, &lk25, &plain_lcd, "european", OVERRUN_ROWS_1324, .ground = ON_ITS_MANUAL},
    {"MOS-AL-202A", 0x3F, 20, 2, &mos,  &mos_lcd,   "european", OVERRUN_LOST, .ground = ON_ITS_MANUAL, .greeting = "MOS-AL-202"},

    {"LCD0821",     0x01,  8, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST, LIKE("LCD4041"), .adds = HAS_WRAP, .lacks = HAS_LARGE_DIGITS},
    {"LCD2021",     0x03, 20, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST, LIKE("LCD4041"), .adds = HAS_WRAP, .lacks = HAS_LARGE_DIGITS},
    {"LCD2041",     0x05, 20, 4, &lcd,  &plain_lcd, "japanese", OVERRUN_ROWS_1324, PAGES_AND("LCD4041"), .adds = HAS_WRAP | HAS_WRAP_OFF_AT_START | HAS_PLAIN_BRIGHTNESS},
    {"LCD4021",     0x06, 40, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST, LIKE("LCD4041"), .adds = HAS_WRAP, .lacks = HAS_LARGE_DIGITS},
    {"VFD2021",     0x0B, 20, 2, &lcd,  &vfd,       "vfd",      OVERRUN_LOST, LIKE("LCD4041"), .adds = AS_VFD, .lacks = HAS_CONTRAST | HAS_LARGE_DIGITS},
    {"VFD2041",     0x0C, 20, 4, &lcd,  &vfd,       "vfd",      OVERRUN_ROWS_1324, PAGES_AND("LCD4041"), .adds = AS_VFD | HAS_WRAP_OFF_AT_START, .lacks = HAS_CONTRAST},
    {"VFD4021",     0x0D, 40, 2, &lcd,  &vfd,       "vfd",      OVERRUN_LOST, LIKE("LCD4041"), .adds = AS_VFD, .lacks = HAS_CONTRAST | HAS_LARGE_DIGITS},
    {"VK204-25",    0x0F, 20, 4, &vk25, &vfd,       "vfd",      OVERRUN_ROWS_1324, PAGES_AND("VK202-25"), .adds = HAS_LARGE_DIGITS | HAS_BRIGHTEST_ZERO},
    {"LK202-25",    0x08, 20, 2, &lk25, &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, LIKE("LK404-25"), .lacks = HAS_LARGE_DIGITS},
    {"LK204-25",    0x09, 20, 4, &lk25, &plain_lcd, "european", OVERRUN_ROWS_1324, LIKE("LK404-25")},
    {"LK402-25",    0x4B, 40, 2, &lk25, &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, LIKE("LK404-25"), .lacks = HAS_LARGE_DIGITS},
    {"MOS-AL-162A", 0x3E, 16, 2, &mos,  &mos_lcd,   "european", OVERRUN_LOST, LIKE("MOS-AL-202A"), .greeting = "MOS-AL-162"},

    {"LK202-24-USB",    0x36, 20, 2, &lk24,     &plain_lcd, "japanese", OVERRUN_LOST, .ground = ON_ITS_MANUAL, USB(0x0403, 0xFA03, "LK202-24-USB")},
    {"LK204-24-USB",    0x38, 20, 4, &lk24,     &plain_lcd, "japanese", OVERRUN_LOST, LIKE("LK202-24-USB"), USB(0x0403, 0xFA04, "LK204-24-USB")},
    {"VK202-24-USB",    0x37, 20, 2, &lk24,     &vfd,       "vfd",      OVERRUN_LOST, LIKE("LK202-24-USB"), VFD_24, USB(0x0403, 0xFA03, "VK202-24-USB")},
    {"VK204-24-USB",    0x39, 20, 4, &lk24,     &vfd,       "vfd",      OVERRUN_LOST, LIKE("LK202-24-USB"), VFD_24, USB(0x0403, 0xFA04, "VK204-24-USB")},

    {"LK202-25-USB",    0x55, 20, 2, &lk25,     &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, PAGES_AND("LK404-25"), .lacks = HAS_LARGE_DIGITS, USB(0x1B3D, 0x0155, "LK202-25-USB")},
    {"LK204-25-USB",    0x57, 20, 4, &lk25,     &plain_lcd, "european", OVERRUN_ROWS_1324, PAGES_AND("LK404-25"), USB(0x1B3D, 0x0157, "LK204-25-USB")},
    {"VK202-25-USB",    0x56, 20, 2, &lk25,     &vfd,       "vfd",      OVERRUN_SKIPS_A_ROW, PAGES_AND("LK404-25"), NEWER_VFD | HAS_LARGE_DIGITS, USB(0x1B3D, 0x0156, "VK202-25-USB")},
    {"VK204-25-USB",    0x58, 20, 4, &lk25,     &vfd,       "vfd",      OVERRUN_ROWS_1324, PAGES_AND("LK404-25"), NEWER_VFD, USB(0x1B3D, 0x0158, "VK204-25-USB")},
    {"VK204-25-R2",     0x0F, 20, 4, &lk25,     &vfd,       "vfd",      OVERRUN_ROWS_1324, LIKE("LK404-25"), NEWER_VFD, REVISION_OF("VK204-25")},
    {"LCD2041-R2",      0x05, 20, 4, &lcd_r2,   &plain_lcd, "european", OVERRUN_ROWS_1324, PAGES_AND("LK404-25"), REVISION_OF("LCD2041")},
    {"LCD0821-R2",      0x01,  8, 2, &lcd_r2,   &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, PAGES_AND("LK404-25"), .lacks = HAS_LARGE_DIGITS, REVISION_OF("LCD0821")},
    {"VFD2041-R2",      0x0C, 20, 4, &lcd_r2,   &vfd,       "vfd",      OVERRUN_ROWS_1324, PAGES_AND("LK404-25"), NEWER_VFD, REVISION_OF("VFD2041")},
    {"LK204-7T-1U",     0x2B, 20, 4, &lk7t,     &plain_lcd, "european", OVERRUN_ROWS_1324, PAGES_AND("LK404-25")},
    {"LK204-7T-1U-USB", 0x2C, 20, 4, &lk7t,     &plain_lcd, "european", OVERRUN_ROWS_1324, PAGES_AND("LK404-25"), USB(0x1B3D, 0x012C, "LK204-7T-1U-USB")},

    {"LK162-12",        0x34, 16, 2, &lk12,     &plain_lcd, "japanese", OVERRUN_LOST, PAGES_AND("VK202-25")},
    {"VK162-12",        0x3B, 16, 2, &lk12,     &vfd,       "vfd",      OVERRUN_LOST, PAGES_AND("VK202-25"), VFD_24},

    {"Adafruit-16x2",   0x00, 16, 2, &backpack, &plain_lcd, "japanese", OVERRUN_LOST, .ground = ON_ITS_FIRMWARE, BACKPACK_USB},
    {"Adafruit-20x4",   0x00, 20, 4, &backpack, &plain_lcd, "japanese", OVERRUN_LOST, .ground = ON_ITS_FIRMWARE, BACKPACK_USB},
};

static const struct alias aliases[] = {
    {"MX2", "LK202-24-USB", USB(0x0403, 0xFA01, "MX2 MX3 MX6")},
    {"MX3", "VK202-24-USB", USB(0x0403, 0xFA01, "MX2 MX3 MX6")},
    {"MX4", "LK204-24-USB", USB(0x0403, 0xFA02, "MX4 MX5")},
    {"MX5", "VK204-24-USB", USB(0x0403, 0xFA02, "MX4 MX5")},
};
/* clang-format on */

const int model_count = (int)(sizeof models / sizeof models[0]);

static bool names_match(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a == '-')
            a++;
        while (*b == '-')
            b++;
        if (toupper((unsigned char)*a) != toupper((unsigned char)*b))
            return false;
        if (*a == '\0')
            return true;
    }
}

const struct alias *alias_find(const char *name)
{
    for (size_t i = 0; i < sizeof aliases / sizeof aliases[0]; i++)
        if (names_match(aliases[i].name, name))
            return &aliases[i];
    return NULL;
}

const struct model *model_find(const char *name)
{
    name = alias_find(name) ? alias_find(name)->model : name;
    for (int i = 0; i < model_count; i++)
        if (names_match(models[i].name, name))
            return &models[i];
    return NULL;
}

const struct model *model_default(void)
{
    return model_find("LK404-25");
}

bool model_has(const struct model *model, feature_set features)
{
    const feature_set all = (model->firmware->features | model->adds) & ~model->lacks;
    return features == 0 || (all & features) != 0;
}

bool model_leads_family(const struct model *model)
{
    const struct model *first = models;
    while (first->firmware != model->firmware)
        first++;
    return first == model;
}

uint8_t model_key_code(const struct model *model, int key)
{
    const struct firmware *firmware = model->firmware;
    const int row = key / firmware->key_columns;
    const int column = key % firmware->key_columns;
    return (uint8_t)(firmware->first_key_code +
                     (firmware->code_step ? row + column * firmware->code_step : key));
}

int model_key_with_code(const struct model *model, int64_t code)
{
    int key = model_key_count(model) - 1;
    while (key >= 0 && model_key_code(model, key) != code)
        key--;
    return key;
}

const struct key_cap *model_key_cap(const struct model *model, int key)
{
    for (const struct key_cap *cap = model->firmware->face; cap && cap->code; cap++)
        if (cap->code == model_key_code(model, key))
            return cap;
    return NULL;
}

bool model_has_key(const struct model *model, int key)
{
    return key >= 0 && key < model_key_count(model) &&
           (!model->firmware->has_only_its_face || model_key_cap(model, key));
}

bool model_is_usb(const struct model *model)
{
    return model->usb.vendor != 0;
}

int model_key_count(const struct model *model)
{
    return model->firmware->key_rows * model->firmware->key_columns;
}

int model_fitted_keys(const struct model *model)
{
    int count = 0;
    for (int key = 0; key < model_key_count(model); key++)
        count += model_has_key(model, key);
    return count;
}

bool model_is_documented(const struct model *model)
{
    return model->ground == ON_ITS_MANUAL || model->ground == ON_ITS_FIRMWARE;
}

static const struct baud_code *find_baud_code(const struct baud_table *table, uint8_t code)
{
    for (int i = 0; i < table->count; i++)
        if (table->codes[i].code == code)
            return &table->codes[i];
    return NULL;
}

bool model_lists_baud_code(const struct model *model, uint8_t code)
{
    return find_baud_code(model->firmware->bauds, code) != NULL;
}

int model_baud_for_code(const struct model *model, uint8_t code)
{
    const struct baud_code *listed = find_baud_code(model->firmware->bauds, code);
    return listed ? listed->rate : baud_from_divisor(model->firmware->bauds->clock, code);
}

int baud_from_divisor(int clock, int divisor)
{
    return (clock + (divisor + 1) / 2) / (divisor + 1);
}
