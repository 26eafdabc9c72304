/* The table of models. A model is a size, a glass and a firmware; the firmware's feature bits pick
 * its rows out of the command table, so no code has to ask for a model by name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_COLUMNS = 40, MAX_ROWS = 4, MAX_GPOS = 6, MAX_KEYS = 55, FACTORY_BAUD = 19200 };

typedef uint64_t feature_set;

enum feature {
    HAS_WRAP = 1 << 0,
    HAS_KEYPAD = 1 << 1,
    HAS_KEY_CODES = 1 << 2,
    HAS_ONE_GPO = 1 << 3,
    HAS_NUMBERED_GPOS = 1 << 4,
    HAS_GPO_STARTUP = 1 << 5,
    HAS_CONTRAST = 1 << 6,
    HAS_SAVED_CONTRAST = 1 << 7,
    HAS_VFD_BRIGHTNESS = 1 << 8,
    HAS_BACKLIGHT_BRIGHTNESS = 1 << 9,
    HAS_LARGE_DIGITS = 1 << 10,
    HAS_MEDIUM_DIGITS = 1 << 11,
    HAS_GLYPH_BANKS = 1 << 12,
    HAS_STARTUP_GLYPHS = 1 << 13,
    HAS_FLOW_CONTROL = 1 << 14,
    HAS_SERIAL_NUMBER = 1 << 15,
    HAS_CUSTOMER_DATA = 1 << 16,
    HAS_BAUD_CODES = 1 << 17,
    HAS_BAUD_DIVISOR = 1 << 18,
    HAS_I2C = 1 << 19,
    HAS_REPLY_ROUTE = 1 << 20,
    HAS_REMEMBER = 1 << 21,
    HAS_LASTING_REMEMBER = 1 << 22,
    HAS_LOCKS = 1 << 23,
    HAS_ONEWIRE = 1 << 24,
};

enum jumper { JUMPER_OVERRIDE = 1, JUMPER_TTL = 2, JUMPER_9600 = 4, JUMPER_I2C = 8 };

/* Where text goes after a row's last cell while wrap is off. */
enum overrun { OVERRUN_LOST, OVERRUN_ROWS_1324, OVERRUN_SKIPS_A_ROW };

struct baud_code {
    uint8_t code;
    int rate;
};

struct baud_table {
    int clock; /* an unlisted code n gives clock / (n + 1) */
    int count;
    struct baud_code codes[9];
};

struct firmware {
    unsigned features;
    unsigned jumpers;
    uint8_t version;
    int key_rows, key_columns;
    uint8_t first_key_code;
    int gpos;
    int longest_timer; /* minutes */
    const struct baud_table *bauds;
    bool scrolls;         /* auto scroll at power-up */
    bool shows_block;     /* block cursor at power-up */
    bool echoes_serial;   /* answers Set Serial Number */
    bool mirrors_glyphs;  /* codes 08..0F show the custom glyphs again */
    bool replies_via_ttl; /* has no RS-232 transmitter */
    bool limits_i2c;      /* ignores the serial-only commands over I2C */
};

/* The panel's geometry in micrometres, from the manuals' optical tables. */
struct glass {
    bool vfd;
    int contrast_step; /* this many neighbouring contrast values look alike */
    int dot_width, dot_height, dot_pitch_x, dot_pitch_y, cell_pitch, line_pitch;
};

/* What a USB port says of itself. */
struct usb_identity {
    uint16_t vendor, product; /* both 0 for a serial module */
    const char *maker, *name; /* the first may be NULL */
    bool has_serial_number;
};

struct model {
    const char *name;
    uint8_t type;
    int columns, rows;
    const struct firmware *firmware;
    const struct glass *glass;
    const char *font;
    enum overrun overrun;
    unsigned adds, lacks;     /* features that differ from the firmware's */
    const char *derived_from; /* NULL where the model's own manual was the source */
    const char *greeting;     /* the startup screen's name, where it is not `name` */
    struct usb_identity usb;
};

extern const struct model models[];
extern const int model_count;

/* Ignores letter case and hyphens. NULL if there is no such model. */
const struct model *model_find(const char *name);
const struct model *model_default(void);

/* True if the model has any of the features, or if none is asked for. */
bool model_has(const struct model *model, feature_set features);
bool model_is_usb(const struct model *model);
int model_key_count(const struct model *model);
bool model_lists_baud_code(const struct model *model, uint8_t code);
int model_baud_for_code(const struct model *model, uint8_t code);
int baud_from_divisor(int clock, int divisor);
