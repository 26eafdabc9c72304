/* Where Adafruit's backpack differs in kind from the maker's modules. It keeps a screen of its own,
 * of the size that it was told, and copies that to whatever glass it sits on. */
#pragma once

#include <stddef.h>

#include "emu/device/memory.h"
#include "protocol/command.h"

enum { BACKPACK_BUFFER_SIZE = 64, BACKPACK_COLUMNS = 20, BACKPACK_CONTRAST = 200 };

struct backpack {
    uint8_t text[MAX_ROWS][BACKPACK_COLUMNS];
    int x, y;
    int lines;            /* that the controller was started with */
    int64_t splash_until; /* or NEVER */
};

struct device;

void backpack_init_memory(struct memory *memory, const struct model *model);
void backpack_start(struct device *device);
void backpack_end_splash(struct device *device);
void backpack_write(struct device *device, const uint8_t *text, size_t count);

/* For the actions that move the cursor, and for a change of size. */
void backpack_move(struct device *device, enum action action, const uint8_t *parameters);
