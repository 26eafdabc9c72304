/* The non-volatile memory as JSON, laid out for editing by hand. docs/eeprom.md describes
 * it; files of every released version must go on loading. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/device/options.h"

enum { EEPROM_VERSION = 1 };

void eeprom_format(const struct memory *memory, const struct model *model, struct buffer *text);

/* Takes the file's bytes as they are. What the file leaves out has its factory value. The font
 * serves only for advice, and is NULL for the model's own. */
bool eeprom_parse(const struct buffer *file, const struct model *model, const struct font *font,
                  struct memory *memory, struct problem *problem);
