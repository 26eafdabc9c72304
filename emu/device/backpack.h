/* Where Adafruit's backpack differs in kind from the maker's modules. It keeps a screen of its own,
 * of the size that it was told, and copies that to whatever glass it sits on. */
#pragma once

#include "emu/device/memory.h"

enum { BACKPACK_COLUMNS = 20 };

struct backpack {
    /* The firmware's copy of the screen, a column after another. */
    uint8_t text[BACKPACK_COLUMNS * MAX_ROWS];
    int x, y;
    int lines;            /* that the controller was started with */
    int64_t splash_until; /* or NEVER */
};

struct device;

void backpack_end_splash(struct device *device);

/* backpack_memory.c. The splash and the banks lie in one EEPROM, and overwrite each other. */
void backpack_init_memory(struct memory *memory, const struct model *model);
void backpack_store_splash(struct memory *memory, const struct model *model,
                           const struct settings *live, const uint8_t *cells);
void backpack_store_glyph(struct memory *memory, const struct model *model, int bank,
                          const uint8_t *slot_and_rows);

/* The saved splash, or the firmware's own if none is saved. */
void backpack_load_splash(const struct memory *memory, const struct model *model,
                          uint8_t cells[MAX_COLUMNS * MAX_ROWS]);
