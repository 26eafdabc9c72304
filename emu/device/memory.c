#include "emu/device/memory.h"

#include <stddef.h>
#include <string.h>

#include "emu/device/personality.h"

enum { UP_CODE_STEP = 0x20 };

void settings_reset_key_codes(struct settings *settings, const struct model *model)
{
    for (int key = 0; key < model_key_count(model); key++) {
        settings->down_codes[key] = model_key_code(model, key);
        settings->up_codes[key] = (uint8_t)(settings->down_codes[key] + UP_CODE_STEP);
    }
}

static void init_settings(struct settings *settings, const struct model *model)
{
    settings->wrap = !model_has(model, HAS_WRAP_OFF_AT_START);
    settings->scroll = model->firmware->scrolls;
    settings->block = model->firmware->shows_block;
    settings->light = true;
    settings->auto_transmit = true;
    settings->replies_on_serial = true;
    settings->contrast = (uint8_t)factory_contrast(model);
    settings->brightness = model_has(model, HAS_BRIGHTEST_ZERO)   ? 0
                           : model_has(model, HAS_VFD_BRIGHTNESS) ? 3
                                                                  : 255;
    settings->debounce = 8;
    settings->i2c_address = FACTORY_I2C_ADDRESS;
    settings->baud = FACTORY_BAUD;
    settings->repeat = model->firmware->first_repeat ? REPEAT_RESEND : REPEAT_OFF;
    settings->width = (uint8_t)model->columns;
    settings->height = (uint8_t)model->rows;
    settings->pwm_rate = 6;
    settings->keypad_light = UINT8_MAX;
    memset(settings->rgb, UINT8_MAX, sizeof settings->rgb);
    settings_reset_key_codes(settings, model);
}

static void centre(struct memory *memory, const struct model *model, int row, const char *text)
{
    const int length = (int)strnlen(text, (size_t)model->columns);
    const int start = row * model->columns + (model->columns - length) / 2;
    memcpy(memory->startup_screen + start, text, (size_t)length);
}

void memory_init(struct memory *memory, const struct model *model)
{
    memset(memory, 0, sizeof *memory);
    init_settings(&memory->settings, model);
    memset(memory->startup_screen, ' ', sizeof memory->startup_screen);
    centre(memory, model, model->rows / 2 - 1, "Matrix Orbital");
    centre(memory, model, model->rows / 2, model->greeting ? model->greeting : model->name);
    for (int bank = 1; bank < GLYPH_BANKS; bank++)
        memory->banks[bank] = glyph_sets[bank - 1];
    memset(memory->identity, 0xFF, sizeof memory->identity);
    if (personality_of(model)->init_memory)
        personality_of(model)->init_memory(memory, model);
}

#define SAME_RANGE(a, b, type, first, end)                                                         \
    (memcmp(&(a)->first, &(b)->first, offsetof(type, end) - offsetof(type, first)) == 0)

/* The members that are compared in ranges are all single bytes, so no padding lies among them. */
bool memory_equals(const struct memory *a, const struct memory *b)
{
    return SAME_RANGE(&a->settings, &b->settings, struct settings, wrap, up_codes) &&
           memcmp(a->settings.up_codes, b->settings.up_codes, MAX_KEYS) == 0 &&
           a->settings.baud == b->settings.baud &&
           SAME_RANGE(a, b, struct memory, startup_screen, serial_is_set) &&
           a->serial_is_set == b->serial_is_set && a->writes == b->writes;
}

int memory_identity_size(const struct model *model)
{
    return model_has(model, HAS_CUSTOMER_DATA) ? IDENTITY_SIZE : 2;
}

int factory_contrast(const struct model *model)
{
    return model->firmware->contrast ? model->firmware->contrast : FACTORY_CONTRAST;
}

void define_glyph(struct glyph_set *set, const uint8_t *slot_and_rows)
{
    for (int y = 0; y < GLYPH_HEIGHT; y++)
        set->rows[slot_and_rows[0] % CUSTOM_GLYPHS][y] = slot_and_rows[1 + y] & GLYPH_ROW_MASK;
}
