/* The table of models. A model is a size, a glass and a firmware; the firmware's feature bits pick
 * its rows out of the command table, so no code has to ask for a model by name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_COLUMNS = 40, MAX_ROWS = 4, MAX_GPOS = 7, MAX_KEYS = 55, FACTORY_BAUD = 19200 };
enum { MOST_CELLS = MAX_COLUMNS * MAX_ROWS, FANS = 3, LEDS = 3 };

typedef uint64_t feature_set;

#define FEATURE(bit) (UINT64_C(1) << (bit))
#define HAS_WRAP FEATURE(0)
#define HAS_KEYPAD FEATURE(1)
#define HAS_KEY_CODES FEATURE(2)
#define HAS_ONE_GPO FEATURE(3)
#define HAS_NUMBERED_GPOS FEATURE(4)
#define HAS_GPO_STARTUP FEATURE(5)
#define HAS_CONTRAST FEATURE(6)
#define HAS_SAVED_CONTRAST FEATURE(7)
#define HAS_VFD_BRIGHTNESS FEATURE(8)
#define HAS_BACKLIGHT_BRIGHTNESS FEATURE(9)
#define HAS_LARGE_DIGITS FEATURE(10)
#define HAS_MEDIUM_DIGITS FEATURE(11)
#define HAS_GLYPH_BANKS FEATURE(12)
#define HAS_STARTUP_GLYPHS FEATURE(13)
#define HAS_FLOW_CONTROL FEATURE(14)
#define HAS_SERIAL_NUMBER FEATURE(15)
#define HAS_CUSTOMER_DATA FEATURE(16)
#define HAS_BAUD_CODES FEATURE(17)
#define HAS_BAUD_DIVISOR FEATURE(18)
#define HAS_I2C FEATURE(19)
#define HAS_REPLY_ROUTE FEATURE(20)
#define HAS_REMEMBER FEATURE(21)
#define HAS_LASTING_REMEMBER FEATURE(22)
#define HAS_LOCKS FEATURE(23)
#define HAS_ONEWIRE FEATURE(24)
#define HAS_BARS FEATURE(25)
#define HAS_TYPE_BYTE FEATURE(26)
#define HAS_PLAIN_BRIGHTNESS FEATURE(27) /* 99 alone, which is never saved */
#define HAS_SAVED_VFD_BRIGHTNESS FEATURE(28)
#define HAS_FANS FEATURE(29)          /* and the other ways of the -24-USB firmware */
#define HAS_UNSAVED_LIGHT FEATURE(30) /* Remember leaves out 50 and 99 */
#define HAS_KEYPAD_LIGHT FEATURE(31)
#define HAS_RGB_LIGHT FEATURE(32)
#define HAS_BACKPACK_COMMANDS FEATURE(33)
#define HAS_LEDS FEATURE(34) /* each is a pair of GPOs */
#define HAS_BRIGHTEST_ZERO FEATURE(35)
#define HAS_WRAP_OFF_AT_START FEATURE(36)
#define HAS_SHARED_PINS FEATURE(37) /* which are either the keypad's or the GPOs' */
#define ANY_RGB_LIGHT (HAS_RGB_LIGHT | HAS_BACKPACK_COMMANDS)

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

/* A key that has a name on the module's own face, and its place there. */
struct key_cap {
    uint8_t code;
    const char *name;
    int column, row;
};

/* Which code handles text, the cursor and power-up: see emu/device/personality.h. */
enum personality_name { MAKERS_PERSONALITY, BACKPACK_PERSONALITY };

struct firmware {
    feature_set features;
    unsigned jumpers;
    uint8_t version;
    int key_rows, key_columns;
    uint8_t first_key_code;
    int code_step; /* from one column to the next, if the codes run down the columns; else 0 */
    const struct key_cap *face; /* ends with a code of 0; or NULL */
    bool has_only_its_face;
    uint8_t override_key; /* the code of the one that the override jumper goes across; or 0 */
    int first_repeat;     /* in ms, on one whose keys repeat from power-up; else 0 */
    int gpos;
    int longest_timer; /* minutes */
    const struct baud_table *bauds;
    bool scrolls;         /* auto scroll at power-up */
    bool shows_block;     /* block cursor at power-up */
    bool echoes_serial;   /* answers Set Serial Number */
    bool mirrors_glyphs;  /* codes 08..0F show the custom glyphs again */
    bool replies_via_ttl; /* has no RS-232 transmitter */
    bool limits_i2c;      /* ignores the serial-only commands over I2C */
    bool polls_over_i2c;  /* by its own manual, which we do not follow in this */
    bool cursor_rounds;   /* left and right go round the screen with wrap off too */
    enum personality_name personality;
    int buffer_size;      /* 0 for the usual */
    int contrast;         /* as it leaves the factory, and looks right; 0 for the usual */
    bool has_native_usb;  /* no UART lies behind its USB port, so any rate works there */
    bool return_ends_row; /* CR blanks the rest of the row, and LF does nothing */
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

/* What our knowledge of a model rests on. */
enum ground { ON_A_SIBLING, ON_ITS_MANUAL, ON_ITS_FIRMWARE, ON_SOME_PAGES };

struct model {
    const char *name;
    uint8_t type;
    int columns, rows;
    const struct firmware *firmware;
    const struct glass *glass;
    const char *font;
    enum overrun overrun;
    enum ground ground;
    const char *derived_from; /* the sibling that fills the gaps; or NULL */
    feature_set adds, lacks;  /* features that differ from the firmware's */
    const char *revision_of;  /* the earlier model that was sold under the same name; or NULL */
    const char *greeting;     /* the startup screen's name, where it is not `name` */
    struct usb_identity usb;
};

/* Another name that a model was sold under. */
struct alias {
    const char *name, *model;
    struct usb_identity usb;
};

extern const struct model models[];
extern const int model_count;

/* Ignores letter case and hyphens. NULL if there is no such model or alias. */
const struct model *model_find(const char *name);
const struct alias *alias_find(const char *name);
const struct model *model_default(void);

/* True if the model has any of the features, or if none is asked for. */
bool model_has(const struct model *model, feature_set features);

/* The first model with a firmware stands for the others in tables and messages. */
bool model_leads_family(const struct model *model);

/* A key's factory code, and the key that has a code; or -1. */
uint8_t model_key_code(const struct model *model, int key);
int model_key_with_code(const struct model *model, int64_t code);

bool model_has_key(const struct model *model, int key);
const struct key_cap *model_key_cap(const struct model *model, int key); /* or NULL */
bool model_is_usb(const struct model *model);
/* The places in its matrix of keys, and how many of those have a key. */
int model_key_count(const struct model *model);
int model_fitted_keys(const struct model *model);

/* Whether its own manual or firmware says what it does. Otherwise we infer that from a sibling. */
bool model_is_documented(const struct model *model);

bool model_lists_baud_code(const struct model *model, uint8_t code);
int model_baud_for_code(const struct model *model, uint8_t code);
int baud_from_divisor(int clock, int divisor);
