#include "protocol/command.h"

#include <stddef.h>

/* clang-format off */
#define NO_SIZE "the firmware would store it and go astray, and orbemu keeps the old size, which is a limit of ours"

static const struct parameter
    column        = {"column",     FORM_BYTE, 1, 0,   UP_TO_COLUMNS, NULL},
    cursor_column = {"column",     FORM_BYTE, 1, 0,   UP_TO_COLUMNS, "0 counts as 1, and a column past the edge as the start of the next row"},
    digit_column  = {"column",     FORM_BYTE, 1, 0,   UP_TO_DIGIT_COLUMN, NULL},
    row           = {"row",        FORM_BYTE, 1, 0,   UP_TO_ROWS, NULL},
    cursor_row    = {"row",        FORM_BYTE, 1, 0,   UP_TO_ROWS, "0 counts as 1, and rows past the last go round"},
    digit_row     = {"row",        FORM_BYTE, 0, 0,   UP_TO_ROWS, NULL},
    digit         = {"digit",      FORM_BYTE, 0, 9,   UP_TO_MAX, NULL},
    height        = {"height",     FORM_BYTE, 0, 0,   UP_TO_TOP, "the bar stops at the top"},
    direction     = {"direction",  FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    bar_length    = {"length",     FORM_BYTE, 0, 0,   UP_TO_EDGE, "the bar stops at the edge"},
    slot          = {"slot",       FORM_BYTE, 0, 7,   UP_TO_MAX, NULL},
    bank          = {"bank",       FORM_BYTE, 0, 4,   UP_TO_MAX, NULL},
    dot_rows      = {"dots",       FORM_DATA, 0, 8,   UP_TO_MAX, NULL},
    cells         = {"cells",      FORM_SCREEN, 0, 0, UP_TO_MAX, NULL},
    minutes       = {"minute count", FORM_BYTE, 0, 0, UP_TO_TIMER, "the longest timer is set"},
    contrast      = {"contrast",   FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    brightness    = {"brightness", FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    vfd_level     = {"brightness", FORM_BYTE, 0, 3,   UP_TO_MAX, NULL},
    gpo           = {"GPO number", FORM_BYTE, 1, 0,   UP_TO_GPOS, NULL},
    state         = {"state",      FORM_BYTE, 0, 1,   UP_TO_MAX, NULL},
    any_state     = {"state",      FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    debounce      = {"time",       FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    repeat_mode   = {"mode",       FORM_BYTE, 0, 1,   UP_TO_MAX, NULL},
    pin_mode      = {"mode",       FORM_BYTE, 0, 1,   UP_TO_MAX, NULL},
    down_codes    = {"down codes", FORM_KEYS, 0, 0,   UP_TO_MAX, NULL},
    up_codes      = {"up codes",   FORM_KEYS, 0, 0,   UP_TO_MAX, NULL},
    full_mark     = {"full mark",  FORM_BYTE, 0, 80,  UP_TO_MAX, NULL},
    empty_mark    = {"low mark",   FORM_BYTE, 0, 80,  UP_TO_MAX, NULL},
    address       = {"write address", FORM_EVEN_BYTE, 0, 254, UP_TO_MAX, NULL},
    baud_code     = {"baud code",  FORM_BAUD_CODE, 0, 255, UP_TO_MAX, "it is saved and takes effect"},
    divisor       = {"divisor",    FORM_WORD, 12, 2047, UP_TO_MAX, NULL},
    route         = {"route",      FORM_BYTE, 0, 1,   UP_TO_MAX, NULL},
    serial_number = {"number",     FORM_DATA, 0, 2,   UP_TO_MAX, NULL},
    customer_data = {"data",       FORM_DATA, 0, 16,  UP_TO_MAX, NULL},
    first_key     = {"first key",  FORM_BYTE, 0xF5, 0xF5, UP_TO_MAX, NULL},
    second_key    = {"second key", FORM_BYTE, 0xA0, 0xA0, UP_TO_MAX, NULL},
    lock_level    = {"level",      FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    bus_operation = {"sub-command", FORM_BYTE, 1, 2,  UP_TO_MAX, "error 01 is the answer"},
    bus_data      = {"transaction", FORM_ONEWIRE, 0, 0, UP_TO_MAX, NULL},
    fan           = {"fan",        FORM_BYTE, 1, FANS, UP_TO_MAX, NULL},
    duty          = {"duty",       FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    pwm_rate      = {"rate",       FORM_BYTE, 0, 15,  UP_TO_MAX, NULL},
    red           = {"red",        FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    green         = {"green",      FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    blue          = {"blue",       FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    any_mode      = {"mode",       FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    any_minutes   = {"ignored minute count", FORM_BYTE, 0, 255, UP_TO_MAX, NULL},
    round_column  = {"column",     FORM_BYTE, 1, 0,   UP_TO_COLUMNS, "it runs on through the rows, and 0 counts as 256"},
    round_row     = {"row",        FORM_BYTE, 1, 0,   UP_TO_ROWS, "rows go round, and 0 counts as 256"},
    round_slot    = {"slot",       FORM_BYTE, 0, 7,   UP_TO_MAX, "slots go round"},
    bank_or_none  = {"bank",       FORM_BYTE, 0, 4,   UP_TO_MAX, "the character is defined, and not saved"},
    listed_baud   = {"baud code",  FORM_BAUD_CODE, 0, 255, UP_TO_MAX, NULL},
    bank_slot     = {"slot",       FORM_BYTE, 0, 7,   UP_TO_MAX, "it runs on into the next bank"},
    width         = {"width",      FORM_BYTE, 1, 255, UP_TO_MAX, NO_SIZE},
    row_count     = {"row count",  FORM_BYTE, 1, 255, UP_TO_MAX, NO_SIZE};

#define REMEMBERED .saving = SAVED_IF_REMEMBER
#define SAVED .saving = SAVED_ALWAYS
#define IF_CHANGED .saving = SAVED_IF_CHANGED
#define BACKPACK .needs = HAS_BACKPACK_COMMANDS
#define TAKES(...) .parameters = {__VA_ARGS__}
#define DOES(what) .action = DO_##what

const struct command commands[] = {
    {0x43, "auto line wrap on",    DOES(WRAP), .on = true, .needs = HAS_WRAP, REMEMBERED},
    {0x44, "auto line wrap off",   DOES(WRAP), .needs = HAS_WRAP, REMEMBERED},
    {0x51, "auto scroll on",       DOES(SCROLL), .on = true, REMEMBERED},
    {0x52, "auto scroll off",      DOES(SCROLL), REMEMBERED},
    {0x4A, "underline cursor on",  DOES(UNDERLINE), .on = true, REMEMBERED},
    {0x4B, "underline cursor off", DOES(UNDERLINE), REMEMBERED},
    {0x53, "block cursor on",      DOES(BLOCK), .on = true, REMEMBERED},
    {0x54, "block cursor off",     DOES(BLOCK), REMEMBERED},
    {0x47, "set cursor position",  DOES(POSITION), TAKES(&cursor_column, &cursor_row)},
    {0x48, "cursor home",          DOES(HOME)},
    {0x4C, "cursor left",          DOES(LEFT)},
    {0x4D, "cursor right",         DOES(RIGHT)},
    {0x58, "clear screen",         DOES(CLEAR), .lock = LOCK_DISPLAY},
    {0x40, "set startup screen",   DOES(STARTUP_SCREEN), SAVED, TAKES(&cells)},

    {0x4E, "define custom character", DOES(DEFINE_GLYPH), TAKES(&slot, &dot_rows)},
    {0xC1, "save custom character",   DOES(SAVE_GLYPH), .needs = HAS_GLYPH_BANKS, SAVED, TAKES(&bank, &slot, &dot_rows)},
    {0xC2, "save startup character",  DOES(SAVE_STARTUP_GLYPH), .needs = HAS_STARTUP_GLYPHS, SAVED, TAKES(&slot, &dot_rows)},
    {0xC0, "load custom characters",  DOES(LOAD_BANK), .needs = HAS_GLYPH_BANKS, TAKES(&bank)},
    {0x76, "initialize wide vertical bar",   DOES(INIT_WIDE_BAR), .needs = HAS_BARS},
    {0x73, "initialize narrow vertical bar", DOES(INIT_NARROW_BAR), .needs = HAS_BARS},
    {0x68, "initialize horizontal bar",      DOES(INIT_HORIZONTAL_BAR), .needs = HAS_BARS},
    {0x6D, "initialize medium digits",       DOES(INIT_MEDIUM_DIGITS), .needs = HAS_MEDIUM_DIGITS},
    {0x6E, "initialize large digits",        DOES(INIT_LARGE_DIGITS), .needs = HAS_LARGE_DIGITS},
    {0x3D, "draw vertical bar",    DOES(VERTICAL_BAR), .needs = HAS_BARS, .lock = LOCK_DISPLAY, TAKES(&column, &height)},
    {0x7C, "draw horizontal bar",  DOES(HORIZONTAL_BAR), .needs = HAS_BARS, .lock = LOCK_DISPLAY, TAKES(&column, &row, &direction, &bar_length)},
    {0x6F, "place medium digit",   DOES(MEDIUM_DIGIT), .needs = HAS_MEDIUM_DIGITS, .lock = LOCK_DISPLAY, TAKES(&digit_row, &column, &digit)},
    {0x23, "place large digit",    DOES(LARGE_DIGIT), .needs = HAS_LARGE_DIGITS, .lock = LOCK_DISPLAY, TAKES(&digit_column, &digit)},

    {0x42, "light on",                DOES(LIGHT_ON), REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&minutes)},
    {0x46, "light off",               DOES(LIGHT_OFF), REMEMBERED, .lock = LOCK_SETTINGS},
    {0x50, "set contrast",            DOES(CONTRAST), .needs = HAS_CONTRAST, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&contrast)},
    {0x91, "set and save contrast",   DOES(CONTRAST), .needs = HAS_SAVED_CONTRAST, SAVED, .lock = LOCK_SETTINGS, TAKES(&contrast)},
    {0x59, "set VFD brightness",      DOES(BRIGHTNESS), .needs = HAS_VFD_BRIGHTNESS, TAKES(&vfd_level)},
    {0x99, "set brightness",          DOES(BRIGHTNESS), .needs = HAS_BACKLIGHT_BRIGHTNESS, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&brightness)},
    {0x98, "set and save brightness", DOES(BRIGHTNESS), .needs = HAS_BACKLIGHT_BRIGHTNESS, SAVED, .lock = LOCK_SETTINGS, TAKES(&brightness)},

    {0x56, "GPO off",               DOES(ONLY_GPO), .needs = HAS_ONE_GPO},
    {0x57, "GPO on",                DOES(ONLY_GPO), .on = true, .needs = HAS_ONE_GPO},
    {0x56, "GPO off",               DOES(GPO), .needs = HAS_NUMBERED_GPOS, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&gpo)},
    {0x57, "GPO on",                DOES(GPO), .on = true, .needs = HAS_NUMBERED_GPOS, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&gpo)},
    {0xC3, "set startup GPO state", DOES(GPO_STARTUP), .needs = HAS_GPO_STARTUP, SAVED, .lock = LOCK_SETTINGS, TAKES(&gpo, &state)},

    {0x25, "choose keypad or GPOs",  DOES(PIN_MODE), .needs = HAS_SHARED_PINS, SAVED, TAKES(&pin_mode)},
    {0x41, "auto transmit keys on",  DOES(AUTO_TRANSMIT), .on = true, .needs = HAS_KEYPAD, REMEMBERED, .serial_only = true},
    {0x4F, "auto transmit keys off", DOES(AUTO_TRANSMIT), .needs = HAS_KEYPAD, REMEMBERED, .serial_only = true},
    {0x26, "poll keypad",            DOES(POLL_KEY), .needs = HAS_KEYPAD, .serial_only = true},
    {0x45, "clear key buffer",       DOES(CLEAR_KEYS), .needs = HAS_KEYPAD},
    {0x55, "set debounce time",      DOES(DEBOUNCE), .needs = HAS_KEYPAD, REMEMBERED, TAKES(&debounce)},
    {0x7E, "auto repeat on",         DOES(REPEAT_ON), .needs = HAS_KEYPAD, REMEMBERED, TAKES(&repeat_mode)},
    {0x60, "auto repeat off",        DOES(REPEAT_OFF), .needs = HAS_KEYPAD},
    {0xD5, "assign key codes",       DOES(KEY_CODES), .needs = HAS_KEY_CODES, SAVED, TAKES(&down_codes, &up_codes)},

    {0x3A, "flow control on",  DOES(FLOW_ON), .needs = HAS_FLOW_CONTROL, TAKES(&full_mark, &empty_mark)},
    {0x3B, "flow control off", DOES(FLOW_OFF), .needs = HAS_FLOW_CONTROL},
    {0x33, "set I2C address",  DOES(I2C_ADDRESS), .needs = HAS_I2C, SAVED, .lock = LOCK_SPEED, TAKES(&address)},
    {0x39, "set baud rate",    DOES(BAUD_CODE), .needs = HAS_BAUD_CODES, SAVED, .lock = LOCK_SPEED, .serial_only = true, TAKES(&baud_code)},
    {0xA4, "set non-standard baud rate", DOES(BAUD_DIVISOR), .needs = HAS_BAUD_DIVISOR, SAVED, .lock = LOCK_SPEED, .serial_only = true, TAKES(&divisor)},
    {0xA0, "set reply route",  DOES(REPLY_ROUTE), .needs = HAS_REPLY_ROUTE, REMEMBERED, TAKES(&route)},

    {0x34, "set serial number",   DOES(SET_SERIAL), .needs = HAS_SERIAL_NUMBER, SAVED, TAKES(&serial_number)},
    {0x35, "read serial number",  DOES(READ_IDENTITY), .needs = HAS_SERIAL_NUMBER},
    {0x34, "write customer data", DOES(WRITE_CUSTOMER_DATA), .needs = HAS_CUSTOMER_DATA, SAVED, TAKES(&customer_data)},
    {0x35, "read customer data",  DOES(READ_IDENTITY), .needs = HAS_CUSTOMER_DATA},
    {0x36, "read version number", DOES(READ_VERSION), .needs = HAS_TYPE_BYTE},
    {0x37, "read module type",    DOES(READ_TYPE), .needs = HAS_TYPE_BYTE},
    {0x93, "set remember",        DOES(REMEMBER), .needs = HAS_REMEMBER, TAKES(&state)},
    {0x93, "set remember",        DOES(REMEMBER), .needs = HAS_LASTING_REMEMBER, SAVED, TAKES(&any_state)},
    {0xCA, "set data lock",          DOES(LOCK), .needs = HAS_LOCKS, TAKES(&first_key, &second_key, &lock_level)},
    {0xCB, "set and save data lock", DOES(LOCK), .needs = HAS_LOCKS, SAVED, TAKES(&first_key, &second_key, &lock_level)},
    {0xC8, "1-Wire",              DOES(ONEWIRE), .needs = HAS_ONEWIRE, TAKES(&bus_operation, &bus_data)},

    /* From here on, a row takes the place of any above with its opcode. */
    {0x99, "set brightness",          DOES(BRIGHTNESS), .needs = HAS_PLAIN_BRIGHTNESS | HAS_UNSAVED_LIGHT, TAKES(&brightness)},
    {0x50, "set contrast",            DOES(CONTRAST), .needs = HAS_UNSAVED_LIGHT, TAKES(&contrast)},
    {0x59, "set VFD brightness",      DOES(BRIGHTNESS), .needs = HAS_SAVED_VFD_BRIGHTNESS, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&vfd_level)},
    {0x91, "set and save VFD brightness", DOES(BRIGHTNESS), .needs = HAS_SAVED_VFD_BRIGHTNESS, SAVED, .lock = LOCK_SETTINGS, TAKES(&vfd_level)},

    {0x56, "GPO off",              DOES(GPO), .needs = HAS_FANS | HAS_SHARED_PINS, TAKES(&gpo)},
    {0x57, "GPO on",               DOES(GPO), .on = true, .needs = HAS_FANS | HAS_SHARED_PINS, TAKES(&gpo)},
    {0x60, "auto repeat off",      DOES(REPEAT_OFF), .needs = HAS_FANS | HAS_SHARED_PINS, REMEMBERED},
    {0xC0, "set fan duty",         DOES(FAN_DUTY), .needs = HAS_FANS, TAKES(&fan, &duty)},
    {0xC1, "read fan period",      DOES(READ_FAN), .needs = HAS_FANS, TAKES(&fan)},
    {0xC3, "set startup GPO duty", DOES(STARTUP_DUTY), .needs = HAS_FANS, SAVED, TAKES(&gpo, &duty)},
    {0xC4, "set PWM rate",         DOES(PWM_RATE), .needs = HAS_FANS, TAKES(&pwm_rate)},
    {0xC5, "set startup PWM rate", DOES(STARTUP_PWM_RATE), .needs = HAS_FANS, SAVED, TAKES(&pwm_rate)},

    {0x82, "set backlight colour",  DOES(RGB), .needs = HAS_RGB_LIGHT, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&red, &green, &blue)},
    {0x9B, "keypad light off",      DOES(KEYPAD_LIGHT), .needs = HAS_KEYPAD_LIGHT, REMEMBERED, .lock = LOCK_SETTINGS},
    {0x9C, "set keypad brightness", DOES(KEYPAD_LIGHT), .on = true, .needs = HAS_KEYPAD_LIGHT, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&brightness)},
    {0x9D, "set what a key lights", DOES(KEY_LIGHTS), .needs = HAS_KEYPAD_LIGHT, REMEMBERED, .lock = LOCK_SETTINGS, TAKES(&any_mode)},

    {0x39, "set baud rate",           DOES(BAUD_CODE), BACKPACK, IF_CHANGED, TAKES(&listed_baud)},
    {0x42, "light on",                DOES(LIGHT_ON), BACKPACK, TAKES(&any_minutes)},
    {0x43, "line wrap on (ignored)",  DOES(NOTHING), BACKPACK},
    {0x44, "line wrap off (ignored)", DOES(NOTHING), BACKPACK},
    {0x47, "set cursor position",     DOES(POSITION), BACKPACK, TAKES(&round_column, &round_row)},
    {0x4B, "both cursors off",        DOES(CURSORS_OFF), BACKPACK},
    {0x54, "both cursors off",        DOES(CURSORS_OFF), BACKPACK},
    {0x4E, "define custom character", DOES(DEFINE_GLYPH), BACKPACK, TAKES(&round_slot, &dot_rows)},
    {0x50, "set and save contrast",   DOES(CONTRAST), BACKPACK, IF_CHANGED, TAKES(&contrast)},
    {0x91, "set and save contrast",   DOES(CONTRAST), BACKPACK, IF_CHANGED, TAKES(&contrast)},
    {0x98, "set and save brightness", DOES(BRIGHTNESS), BACKPACK, IF_CHANGED, .lights = true, TAKES(&brightness)},
    {0x99, "set and save brightness", DOES(BRIGHTNESS), BACKPACK, IF_CHANGED, .lights = true, TAKES(&brightness)},
    {0x51, "auto scroll on",          DOES(SCROLL), .on = true, BACKPACK, SAVED},
    {0x52, "auto scroll off",         DOES(SCROLL), BACKPACK, SAVED},
    {0xC1, "save custom character",   DOES(SAVE_OR_DEFINE_GLYPH), BACKPACK, SAVED, TAKES(&bank_or_none, &bank_slot, &dot_rows)},
    {0xC3, "set startup GPO state",   DOES(GPO_STARTUP), BACKPACK, SAVED, TAKES(&gpo, &any_state)},
    {0xD0, "set backlight colour",    DOES(RGB), BACKPACK, IF_CHANGED, .lights = true, TAKES(&red, &green, &blue)},
    {0xD1, "set size",                DOES(SIZE), BACKPACK, IF_CHANGED, TAKES(&width, &row_count)},
    {0xD2, "read baud rate",          DOES(READ_BAUD), BACKPACK},
};
/* clang-format on */

const int command_count = (int)(sizeof commands / sizeof commands[0]);

const struct command *command_find(const struct model *model, uint8_t opcode)
{
    for (int i = command_count - 1; i >= 0; i--)
        if (commands[i].opcode == opcode && model_has(model, commands[i].needs))
            return &commands[i];
    return NULL;
}

bool model_has_command(const struct model *model, const struct command *command)
{
    return command_find(model, command->opcode) == command;
}

bool opcode_exists(uint8_t opcode)
{
    for (int i = 0; i < command_count; i++)
        if (commands[i].opcode == opcode)
            return true;
    return false;
}

/* A transaction is FE C8 01, flags, bits to send, bits to receive, then the bits to send. */
static int onewire_length(const uint8_t *bytes, int have)
{
    if (have < 3 || bytes[2] != ONEWIRE_TRANSACTION)
        return 0;
    return have < 5 ? 3 : 3 + (bytes[4] + 7) / 8;
}

static int parameter_length(const struct parameter *parameter, const struct model *model,
                            const uint8_t *bytes, int have)
{
    switch (parameter->form) {
    case FORM_WORD:
        return 2;
    case FORM_DATA:
        return parameter->max;
    case FORM_KEYS:
        return model_key_count(model);
    case FORM_SCREEN:
        return model->columns * model->rows;
    case FORM_ONEWIRE:
        return onewire_length(bytes, have);
    default:
        return 1;
    }
}

int command_length(const struct command *command, const struct model *model, const uint8_t *bytes,
                   int have)
{
    int length = COMMAND_HEAD;
    for (int i = 0; i < MAX_PARAMETERS && command->parameters[i]; i++)
        length += parameter_length(command->parameters[i], model, bytes, have);
    return length;
}

/* The dots between a horizontal bar's first column and the edge that it grows towards. */
static int room_for_bar(const struct model *model, const uint8_t *bytes)
{
    const int first = bytes[2];
    const bool leftward = bytes[4] != 0;
    return 5 * (leftward ? first : model->columns - first + 1);
}

static int upper_limit(const struct parameter *parameter, const struct model *model,
                       const uint8_t *bytes)
{
    switch (parameter->bound) {
    case UP_TO_COLUMNS:
        return model->columns;
    case UP_TO_DIGIT_COLUMN:
        return model->columns - 2;
    case UP_TO_ROWS:
        return model->rows;
    case UP_TO_GPOS:
        return model->firmware->gpos;
    case UP_TO_TIMER:
        return model->firmware->longest_timer;
    case UP_TO_TOP:
        return model->rows * 8;
    case UP_TO_EDGE:
        return room_for_bar(model, bytes);
    default:
        return parameter->max;
    }
}

static void judge(struct argument *argument, const struct model *model, const uint8_t *bytes)
{
    const struct parameter *parameter = argument->parameter;
    argument->fits = true;
    if (parameter->form >= FORM_DATA)
        return;
    argument->value = bytes[argument->start];
    if (parameter->form == FORM_WORD)
        argument->value |= bytes[argument->start + 1] << 8;
    argument->max = upper_limit(parameter, model, bytes);
    argument->fits = argument->value >= parameter->min && argument->value <= argument->max;
    if (parameter->form == FORM_EVEN_BYTE)
        argument->fits = argument->value % 2 == 0;
    if (parameter->form == FORM_BAUD_CODE)
        argument->fits = model_lists_baud_code(model, bytes[argument->start]);
}

int command_arguments(const struct command *command, const struct model *model,
                      const uint8_t *bytes, struct argument arguments[MAX_PARAMETERS])
{
    int count = 0;
    for (int start = COMMAND_HEAD; count < MAX_PARAMETERS && command->parameters[count]; count++) {
        const struct parameter *parameter = command->parameters[count];
        const int length = parameter_length(parameter, model, bytes, MAX_COMMAND_LENGTH);
        arguments[count] =
            (struct argument){.parameter = parameter, .start = start, .length = length};
        judge(&arguments[count], model, bytes);
        start += length;
    }
    return count;
}
