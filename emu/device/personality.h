/* What differs in kind between the maker's firmwares and Adafruit's backpack. The firmware's row in
 * protocol/model.c names one of these, and the rest of the device calls through it. */
#pragma once

#include <stddef.h>

#include "emu/device/memory.h"
#include "protocol/command.h"

struct device;

struct personality {
    /* These two add to what is done for every module, and may be NULL. */
    void (*init_memory)(struct memory *memory, const struct model *model);
    void (*start)(struct device *device);

    void (*write)(struct device *device, const uint8_t *text, size_t count);
    /* For the actions that move the cursor or clear the screen, and for a change of size. */
    void (*move)(struct device *device, enum command_action action, const uint8_t *parameters);

    /* Those of the startup screen are in reading order, and as many as FE 40 takes. */
    void (*store_startup_screen)(struct memory *memory, const struct model *model,
                                 const struct settings *live, const uint8_t *cells);
    void (*store_glyph)(struct memory *memory, const struct model *model, int bank,
                        const uint8_t *slot_and_rows);
};

extern const struct personality backpack_personality;

const struct personality *personality_of(const struct model *model);
