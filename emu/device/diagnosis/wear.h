/* Notices a place in the non-volatile memory being saved so often that it would soon wear out. */
#pragma once

#include "emu/device/memory.h"
#include "protocol/decoder.h"

enum { WEAR_PLACES = ACTION_COUNT + GLYPH_BANKS * CUSTOM_GLYPHS + MAX_GPOS };

struct wear {
    struct {
        int saves;
        int64_t since;
    } places[WEAR_PLACES];
};

struct device;

void wear_count(struct device *device, const struct item *item);
