/* Which module to be and how it is set up, from the options that the command line, a scenario's
 * `model` line and the library all share. */
#pragma once

#include "emu/device/key_names.h"
#include "emu/device/onewire.h"
#include "emu/device/saved.h"
#include "fonts/font.h"
#include "protocol/model.h"

enum quirk { QUIRK_VFD_LEVELS_REVERSED = 1, QUIRK_LEDS_REVERSED = 2 };

/* Zeroed, these are the defaults. */
struct device_options {
    const struct model *model;
    const struct usb_identity *usb;
    const struct font *font;
    const char *ordered_font; /* by the model's name, unless `font` is given; or NULL */
    bool real_timing;
    unsigned jumpers, quirks;
    bool has_version;
    uint8_t version;
    struct onewire bus;
    struct key_names keys;
    struct preset {
        const struct saved_field *field;
        int64_t value;
    } presets[MOST_SAVED_FIELDS];
    int preset_count;
};

struct named_bit {
    const char *name;
    unsigned bit;
};

enum { JUMPER_COUNT = 4 };
extern const struct named_bit jumper_names[JUMPER_COUNT];

/* `name` is an option without its dashes. */
bool device_option_set(struct device_options *options, const char *name, const char *value,
                       struct problem *problem);

/* Fills in the defaults, and refuses what the model does not have. */
bool device_options_finish(struct device_options *options, struct problem *problem);

/* Stores what --set gave. */
bool apply_presets(const struct device_options *options, struct memory *memory,
                   struct problem *problem);

/* Returns the jumper's bit, or 0 if the model has none of that name. */
unsigned choose_jumper(const struct model *model, const char *name, struct problem *problem);
