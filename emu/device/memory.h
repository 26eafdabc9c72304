/* What a module keeps without power. The settings have one type, live and saved, so a command is
 * saved by applying it a second time. */
#pragma once

#include "fonts/glyph_set.h"
#include "protocol/model.h"

enum { GLYPH_BANKS = 5, IDENTITY_SIZE = 16, FACTORY_I2C_ADDRESS = 0x50, RATED_WRITES = 100000 };
enum { FACTORY_CONTRAST = 128 };

enum repeat { REPEAT_OFF, REPEAT_RESEND, REPEAT_UP_DOWN };

struct settings {
    bool wrap, scroll, underline, block;
    bool light, auto_transmit, replies_on_serial, remember;
    bool pins_are_outputs; /* on a model whose keypad and GPOs share them */
    bool gpos[MAX_GPOS];
    uint8_t light_minutes, contrast, brightness, debounce, repeat, i2c_address, lock;
    uint8_t rgb[3], width, height, pwm_rate, keypad_light, key_lights;
    uint8_t duties[FANS]; /* of a GPO that is on; 0 is all the time */
    uint8_t down_codes[MAX_KEYS], up_codes[MAX_KEYS];
    int baud;
};

struct memory {
    struct settings settings;
    uint8_t startup_screen[MAX_COLUMNS * MAX_ROWS];
    struct glyph_set banks[GLYPH_BANKS]; /* bank 0 is loaded at power-up */
    uint8_t identity[IDENTITY_SIZE];     /* the serial number, or the customer data */
    bool serial_is_set;
    int64_t writes;
};

void memory_init(struct memory *memory, const struct model *model);
void settings_reset_key_codes(struct settings *settings, const struct model *model);
bool memory_equals(const struct memory *a, const struct memory *b);

/* How many bytes of `identity` the model has. */
int memory_identity_size(const struct model *model);

int factory_contrast(const struct model *model);

/* The slot is taken modulo the number of custom characters. */
void define_glyph(struct glyph_set *set, const uint8_t *slot_and_rows);
