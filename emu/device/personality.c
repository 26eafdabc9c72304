/* The ways of the maker's own modules. The backpack's are in backpack.c. */
#include "emu/device/personality.h"

#include <string.h>

#include "emu/device/device.h"

static void write_text(struct device *device, const uint8_t *text, size_t count)
{
    screen_write(&device->screen, &device->settings, text, count);
}

static void move(struct device *device, enum command_action action, const uint8_t *parameters)
{
    const bool rounds = device->settings.wrap || device->model->firmware->cursor_rounds;
    if (action == DO_POSITION)
        screen_set_position(&device->screen, parameters[0], parameters[1]);
    else if (action == DO_HOME)
        screen_set_position(&device->screen, 1, 1);
    else if (action == DO_LEFT)
        screen_left(&device->screen, rounds);
    else if (action == DO_RIGHT)
        screen_right(&device->screen, rounds);
    else
        screen_clear(&device->screen);
}

static void store_startup_screen(struct memory *memory, const struct model *model,
                                 const struct settings *live, const uint8_t *cells)
{
    (void)live;
    memcpy(memory->startup_screen, cells, (size_t)model->columns * (size_t)model->rows);
}

static void store_glyph(struct memory *memory, const struct model *model, int bank,
                        const uint8_t *slot_and_rows)
{
    (void)model;
    define_glyph(&memory->banks[bank], slot_and_rows);
}

const struct personality *personality_of(const struct model *model)
{
    static const struct personality makers = {.write = write_text,
                                              .move = move,
                                              .store_startup_screen = store_startup_screen,
                                              .store_glyph = store_glyph};
    static const struct personality *const personalities[] = {
        [MAKERS_PERSONALITY] = &makers, [BACKPACK_PERSONALITY] = &backpack_personality};
    return personalities[model->firmware->personality];
}
