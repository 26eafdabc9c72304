/* The table of commands. A row says which models have the command, how it is framed, what its
 * parameters may be, and how saving and the locks treat it. Nothing else knows these things;
 * even docs/commands.md is printed from here. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocol/model.h"

enum {
    COMMAND_PREFIX = 0xFE,
    COMMAND_HEAD = 2, /* the prefix and the opcode */
    MAX_COMMAND_LENGTH = COMMAND_HEAD + MAX_COLUMNS * MAX_ROWS,
    MAX_PARAMETERS = 4,
    ONEWIRE_TRANSACTION = 1,
    ONEWIRE_SEARCH = 2,
};

enum command_action {
    DO_WRAP,
    DO_SCROLL,
    DO_UNDERLINE,
    DO_BLOCK,
    DO_POSITION,
    DO_HOME,
    DO_LEFT,
    DO_RIGHT,
    DO_CLEAR,
    DO_STARTUP_SCREEN,
    DO_DEFINE_GLYPH,
    DO_SAVE_GLYPH,
    DO_SAVE_STARTUP_GLYPH,
    DO_LOAD_BANK,
    DO_INIT_WIDE_BAR,
    DO_INIT_NARROW_BAR,
    DO_INIT_HORIZONTAL_BAR,
    DO_INIT_MEDIUM_DIGITS,
    DO_INIT_LARGE_DIGITS,
    DO_VERTICAL_BAR,
    DO_HORIZONTAL_BAR,
    DO_MEDIUM_DIGIT,
    DO_LARGE_DIGIT,
    DO_LIGHT_ON,
    DO_LIGHT_OFF,
    DO_CONTRAST,
    DO_BRIGHTNESS,
    DO_ONLY_GPO,
    DO_GPO,
    DO_GPO_STARTUP,
    DO_AUTO_TRANSMIT,
    DO_POLL_KEY,
    DO_CLEAR_KEYS,
    DO_DEBOUNCE,
    DO_REPEAT_ON,
    DO_REPEAT_OFF,
    DO_KEY_CODES,
    DO_FLOW_ON,
    DO_FLOW_OFF,
    DO_I2C_ADDRESS,
    DO_BAUD_CODE,
    DO_BAUD_DIVISOR,
    DO_REPLY_ROUTE,
    DO_SET_SERIAL,
    DO_WRITE_CUSTOMER_DATA,
    DO_READ_IDENTITY,
    DO_READ_VERSION,
    DO_READ_TYPE,
    DO_REMEMBER,
    DO_LOCK,
    DO_ONEWIRE,
    DO_NOTHING,
    DO_CURSORS_OFF,
    DO_RGB,
    DO_SIZE,
    DO_READ_BAUD,
    DO_SAVE_OR_DEFINE_GLYPH,
    DO_FAN_DUTY,
    DO_READ_FAN,
    DO_STARTUP_DUTY,
    DO_PWM_RATE,
    DO_STARTUP_PWM_RATE,
    DO_KEYPAD_LIGHT,
    DO_KEY_LIGHTS,
    DO_PIN_MODE,
    ACTION_COUNT
};

enum saving { SAVED_NEVER, SAVED_IF_REMEMBER, SAVED_IF_CHANGED, SAVED_ALWAYS };

/* The bits of the data lock level. */
enum lock { LOCK_SPEED = 0x08, LOCK_SETTINGS = 0x10, LOCK_COMMANDS = 0x40, LOCK_DISPLAY = 0x80 };

enum parameter_form {
    FORM_BYTE,
    FORM_EVEN_BYTE,
    FORM_BAUD_CODE,
    FORM_WORD,    /* low byte first */
    FORM_DATA,    /* `max` bytes of anything */
    FORM_KEYS,    /* one byte for each key */
    FORM_SCREEN,  /* one byte for each cell */
    FORM_ONEWIRE, /* sized by its own first bytes */
};

/* What a parameter's upper limit depends on. */
enum bound {
    UP_TO_MAX,
    UP_TO_COLUMNS,
    UP_TO_DIGIT_COLUMN,
    UP_TO_ROWS,
    UP_TO_GPOS,
    UP_TO_TIMER,
    UP_TO_TOP,
    UP_TO_EDGE,
};

struct parameter {
    const char *name;
    enum parameter_form form;
    int min, max;
    enum bound bound;
    /* What the module does with a value out of range. NULL: it drops the whole command. */
    const char *otherwise;
};

struct command {
    uint8_t opcode;
    const char *name;
    enum command_action action;
    bool on;           /* for the commands that come as an on and off pair */
    feature_set needs; /* features, of which the model must have one */
    enum saving saving;
    unsigned lock;
    bool serial_only;
    bool lights; /* it also turns the light on */
    const struct parameter *parameters[MAX_PARAMETERS];
};

/* A parameter as it was received. */
struct argument {
    const struct parameter *parameter;
    int start, length; /* within the command's bytes */
    int value, max;
    bool fits;
};

extern const struct command commands[];
extern const int command_count;

/* Where a model has several rows for an opcode, the last one counts. */
const struct command *command_find(const struct model *model, uint8_t opcode);
bool model_has_command(const struct model *model, const struct command *command);

/* On any model. */
bool opcode_exists(uint8_t opcode);

/* The whole length of a command, as far as its first `have` bytes tell. */
int command_length(const struct command *command, const struct model *model, const uint8_t *bytes,
                   int have);

/* Splits a whole command into its arguments and returns their number. */
int command_arguments(const struct command *command, const struct model *model,
                      const uint8_t *bytes, struct argument arguments[MAX_PARAMETERS]);
