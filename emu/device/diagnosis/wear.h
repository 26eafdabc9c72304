/* Notices an item in the non-volatile memory being saved so often that it would soon wear out. */
#pragma once

#include "emu/device/memory.h"
#include "protocol/decoder.h"

enum { WEAR_ITEMS = ACTION_COUNT + GLYPH_BANKS * CUSTOM_GLYPHS + MAX_GPOS };

struct wear {
    struct {
        int saves;
        int64_t since;
    } items[WEAR_ITEMS];
};

struct device;

void wear_count(struct device *device, const struct item *item);
