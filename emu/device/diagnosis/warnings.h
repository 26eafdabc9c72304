/* The faults that the module would have kept quiet about: one entry for each distinct fault, with
 * a count, in fixed memory. Nothing here changes what the module does. */
#pragma once

#include <stdint.h>

#include "emu/base/problem.h"

enum warning_code {
    WARN_UNKNOWN_COMMAND,
    WARN_OUT_OF_RANGE,
    WARN_MISSING_PARAMETER,
    WARN_EXTRA_PARAMETER,
    WARN_ENCODED_PREFIX,
    WARN_UTF8_TEXT,
    WARN_GLYPHS_NOT_LOADED,
    WARN_LAST_CELL_SCROLL,
    WARN_INCOMPLETE_COMMAND,
    WARN_BUFFER_OVERFLOW,
    WARN_KEY_BUFFER_FULL,
    WARN_I2C_NAK,
    WARN_BAUD_MISMATCH,
    WARN_TTY_NOT_RAW,
    WARN_NO_REPLY_PATH,
    WARN_LOCKED,
    WARN_EEPROM_WEAR,
    WARN_WRONG_PIN_MODE,
    WARNING_CODES,
    /* Legal, but it usually goes wrong on a real module. These have a list of their own. */
    HINT_FLICKER = WARNING_CODES,
    HINT_LINE_OVERLOAD,
    HINT_SAVES_UNPACED,
    HINT_I2C_UNPACED,
    HINT_LINE_END_AFTER_COMMAND,
    HINT_UNDEFINED_GLYPH,
    HINT_GLYPHS_REPLACED,
    HINT_PREFIX_REPLACED,
    HINT_WRONG_INTERFACE,
    HINT_OTHER_MODEL,
    HINT_OUTPUT_FLUSHED,
    HINT_FAN_UNPACED,
    HINT_COMMAND_SWALLOWED,
    HINT_LINE_FEED_IGNORED,
    HINT_TWO_STOP_BITS,
    HINT_NO_BLOCK_IN_FONT,
    HINT_I2C_REGISTER_BYTE,
    HINT_I2C_POLL_UNROUTED,
    HINT_GLYPH_ROW_TOO_WIDE,
    HINT_LINE_END_AFTER_FULL_ROW,
    ALL_CODES
};

enum { MAX_WARNINGS = 64, WARNING_LENGTH = 520 };

struct warning {
    enum warning_code code;
    uint32_t key; /* tells the faults of one code apart */
    int64_t count;
    int64_t offset; /* of its first occurrence, in the bytes that the host has sent */
    bool open;      /* the next bytes may still reword or withdraw it */
    bool announced; /* for whoever prints them */
    char message[WARNING_LENGTH];
};

struct warnings {
    int count;
    struct warning entries[MAX_WARNINGS]; /* those past the count hold anything */
};

extern const char *const warning_names[ALL_CODES];

/* Counts a fault. Returns its entry if it is new and so needs a message, and NULL otherwise. Once
 * the list is full, a new fault counts towards the latest entry with its code. */
struct warning *warnings_raise(struct warnings *warnings, enum warning_code code, uint32_t key,
                               int64_t offset);

/* Takes back one occurrence that later bytes have shown to be innocent. */
void warnings_withdraw(struct warnings *warnings, enum warning_code code, uint32_t key);

/* Takes back every occurrence. */
void warnings_forget(struct warnings *warnings, enum warning_code code, uint32_t key);

struct warning *warnings_find(struct warnings *warnings, enum warning_code code, uint32_t key);
bool warnings_include(const struct warnings *warnings, enum warning_code code);

/* Adds to the message. Does nothing to NULL, so the result of warnings_raise can go straight in. */
void warning_say(struct warning *warning, const char *format, ...) PRINTF_LIKE(2);
