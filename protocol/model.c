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

#define OLDER_FEATURES (HAS_SERIAL_NUMBER | HAS_BAUD_CODES | HAS_I2C)

static const struct firmware lk55 = {
    .features = OLDER_FEATURES | HAS_KEYPAD | HAS_ONE_GPO | HAS_CONTRAST | HAS_SAVED_CONTRAST |
                HAS_LARGE_DIGITS,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x19, .key_rows = 5, .key_columns = 11, .first_key_code = 0x08, .gpos = 1,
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
    .longest_timer = 100, .bauds = &older_bauds, .shows_block = true, .echoes_serial = true,
};
static const struct firmware lk25 = {
    .features = HAS_WRAP | HAS_KEYPAD | HAS_KEY_CODES | HAS_NUMBERED_GPOS | HAS_GPO_STARTUP |
                HAS_CONTRAST | HAS_SAVED_CONTRAST | HAS_BACKLIGHT_BRIGHTNESS | HAS_LARGE_DIGITS |
                HAS_MEDIUM_DIGITS | HAS_GLYPH_BANKS | HAS_STARTUP_GLYPHS | HAS_CUSTOMER_DATA |
                HAS_BAUD_CODES | HAS_BAUD_DIVISOR | HAS_I2C | HAS_REPLY_ROUTE | HAS_REMEMBER |
                HAS_LOCKS | HAS_ONEWIRE,
    .jumpers = JUMPER_OVERRIDE | JUMPER_TTL | JUMPER_I2C,
    .version = 0x57, .key_rows = 5, .key_columns = 5, .first_key_code = 'A', .gpos = 6,
    .longest_timer = 90, .bauds = &newer_bauds, .scrolls = true, .mirrors_glyphs = true,
    .limits_i2c = true,
};
static const struct firmware mos = {
    .features = HAS_WRAP | HAS_NUMBERED_GPOS | HAS_GPO_STARTUP | HAS_CONTRAST | HAS_SAVED_CONTRAST |
                HAS_BACKLIGHT_BRIGHTNESS | HAS_MEDIUM_DIGITS | HAS_STARTUP_GLYPHS |
                HAS_FLOW_CONTROL | HAS_SERIAL_NUMBER | HAS_LASTING_REMEMBER,
    .jumpers = JUMPER_TTL | JUMPER_9600,
    .version = 0x19, .gpos = 3, .longest_timer = 90, .replies_via_ttl = true,
};

#define AS_VFD (HAS_WRAP | HAS_VFD_BRIGHTNESS)

const struct model models[] = {
    /* name         type  size   firmware, glass    font        wrap off             adds, lacks, derived from, greeting, USB */
    {"LK404-55",    0x0A, 40, 4, &lk55, &fine_lcd,  "japanese", OVERRUN_ROWS_1324,   0, 0, NULL, NULL, {0}},
    {"LCD4041",     0x07, 40, 4, &lcd,  &plain_lcd, "japanese", OVERRUN_ROWS_1324,   0, 0, NULL, NULL, {0}},
    {"VK202-25",    0x0E, 20, 2, &vk25, &vfd,       "vfd",      OVERRUN_LOST,        0, 0, NULL, NULL, {0}},
    {"LK404-25",    0x73, 40, 4, &lk25, &plain_lcd, "european", OVERRUN_ROWS_1324,   0, 0, NULL, NULL, {0}},
    {"MOS-AL-202A", 0x3F, 20, 2, &mos,  &mos_lcd,   "european", OVERRUN_LOST,        0, 0, NULL, "MOS-AL-202", {0}},

    {"LCD0821",     0x01,  8, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST,        HAS_WRAP, HAS_LARGE_DIGITS, "LCD4041", NULL, {0}},
    {"LCD2021",     0x03, 20, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST,        HAS_WRAP, HAS_LARGE_DIGITS, "LCD4041", NULL, {0}},
    {"LCD2041",     0x05, 20, 4, &lcd,  &plain_lcd, "japanese", OVERRUN_ROWS_1324,   HAS_WRAP, 0, "LCD4041", NULL, {0}},
    {"LCD4021",     0x06, 40, 2, &lcd,  &plain_lcd, "japanese", OVERRUN_LOST,        HAS_WRAP, HAS_LARGE_DIGITS, "LCD4041", NULL, {0}},
    {"VFD2021",     0x0B, 20, 2, &lcd,  &vfd,       "vfd",      OVERRUN_LOST,        AS_VFD, HAS_CONTRAST | HAS_LARGE_DIGITS, "LCD4041", NULL, {0}},
    {"VFD2041",     0x0C, 20, 4, &lcd,  &vfd,       "vfd",      OVERRUN_ROWS_1324,   AS_VFD, HAS_CONTRAST, "LCD4041", NULL, {0}},
    {"VFD4021",     0x0D, 40, 2, &lcd,  &vfd,       "vfd",      OVERRUN_LOST,        AS_VFD, HAS_CONTRAST | HAS_LARGE_DIGITS, "LCD4041", NULL, {0}},
    {"VK204-25",    0x0F, 20, 4, &vk25, &vfd,       "vfd",      OVERRUN_ROWS_1324,   HAS_LARGE_DIGITS, 0, "VK202-25", NULL, {0}},
    {"LK202-25",    0x08, 20, 2, &lk25, &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, 0, HAS_LARGE_DIGITS, "LK404-25", NULL, {0}},
    {"LK204-25",    0x09, 20, 4, &lk25, &plain_lcd, "european", OVERRUN_ROWS_1324,   0, 0, "LK404-25", NULL, {0}},
    {"LK402-25",    0x4B, 40, 2, &lk25, &plain_lcd, "european", OVERRUN_SKIPS_A_ROW, 0, HAS_LARGE_DIGITS, "LK404-25", NULL, {0}},
    {"MOS-AL-162A", 0x3E, 16, 2, &mos,  &mos_lcd,   "european", OVERRUN_LOST,        0, 0, "MOS-AL-202A", "MOS-AL-162", {0}},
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

const struct model *model_find(const char *name)
{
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
    const unsigned all = (model->firmware->features | model->adds) & ~model->lacks;
    return features == 0 || (all & features) != 0;
}

bool model_is_usb(const struct model *model)
{
    return model->usb.vendor != 0;
}

int model_key_count(const struct model *model)
{
    return model->firmware->key_rows * model->firmware->key_columns;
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
