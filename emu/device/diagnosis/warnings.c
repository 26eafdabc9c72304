#include "emu/device/diagnosis/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *const warning_names[ALL_CODES] = {
    [WARN_UNKNOWN_COMMAND] = "unknown-command",
    [WARN_OUT_OF_RANGE] = "out-of-range",
    [WARN_MISSING_PARAMETER] = "missing-parameter",
    [WARN_EXTRA_PARAMETER] = "extra-parameter",
    [WARN_ENCODED_PREFIX] = "encoded-prefix",
    [WARN_UTF8_TEXT] = "utf8-text",
    [WARN_GLYPHS_NOT_LOADED] = "glyphs-not-loaded",
    [WARN_LAST_CELL_SCROLL] = "last-cell-scroll",
    [WARN_INCOMPLETE_COMMAND] = "incomplete-command",
    [WARN_BUFFER_OVERFLOW] = "buffer-overflow",
    [WARN_KEY_BUFFER_FULL] = "key-buffer-full",
    [WARN_I2C_NAK] = "i2c-nak",
    [WARN_BAUD_MISMATCH] = "baud-mismatch",
    [WARN_TTY_NOT_RAW] = "tty-not-raw",
    [WARN_NO_REPLY_PATH] = "no-reply-path",
    [WARN_LOCKED] = "locked",
    [WARN_EEPROM_WEAR] = "eeprom-wear",
    [WARN_WRONG_PIN_MODE] = "wrong-pin-mode",
    [HINT_FLICKER] = "flicker",
    [HINT_LINE_OVERLOAD] = "line-overload",
    [HINT_SAVES_UNPACED] = "saves-unpaced",
    [HINT_I2C_UNPACED] = "i2c-unpaced",
    [HINT_LINE_END_AFTER_COMMAND] = "line-end-after-command",
    [HINT_UNDEFINED_GLYPH] = "undefined-glyph",
    [HINT_GLYPHS_REPLACED] = "glyphs-replaced",
    [HINT_PREFIX_REPLACED] = "prefix-replaced",
    [HINT_WRONG_INTERFACE] = "wrong-interface",
    [HINT_OTHER_MODEL] = "other-model",
    [HINT_OUTPUT_FLUSHED] = "output-flushed",
    [HINT_FAN_UNPACED] = "fan-unpaced",
    [HINT_COMMAND_SWALLOWED] = "command-swallowed",
    [HINT_LINE_FEED_IGNORED] = "line-feed-ignored",
    [HINT_TWO_STOP_BITS] = "two-stop-bits",
    [HINT_NO_BLOCK_IN_FONT] = "no-block-in-font",
    [HINT_I2C_REGISTER_BYTE] = "i2c-register-byte",
    [HINT_I2C_POLL_UNROUTED] = "i2c-poll-unrouted",
    [HINT_GLYPH_ROW_TOO_WIDE] = "glyph-row-too-wide",
    [HINT_LINE_END_AFTER_FULL_ROW] = "line-end-after-full-row",
};

struct warning *warnings_find(struct warnings *warnings, enum warning_code code, uint32_t key)
{
    for (int i = 0; i < warnings->count; i++)
        if (warnings->entries[i].code == code && warnings->entries[i].key == key)
            return &warnings->entries[i];
    return NULL;
}

static int latest_with_code(const struct warnings *warnings, enum warning_code code)
{
    int index = warnings->count - 1;
    while (index >= 0 && warnings->entries[index].code != code)
        index--;
    return index;
}

bool warnings_include(const struct warnings *warnings, enum warning_code code)
{
    return latest_with_code(warnings, code) >= 0;
}

enum { HINT_CODES = ALL_CODES - WARNING_CODES };
enum { MOST_CODES_IN_A_LIST = HINT_CODES > (int)WARNING_CODES ? HINT_CODES : (int)WARNING_CODES };

/* The last places are kept for codes not yet seen, so that a flood of one cannot hide another. */
static struct warning *entry_to_count(struct warnings *warnings, enum warning_code code,
                                      uint32_t key)
{
    struct warning *same = warnings_find(warnings, code, key);
    if (same || warnings->count < MAX_WARNINGS - MOST_CODES_IN_A_LIST)
        return same;
    const int latest = latest_with_code(warnings, code);
    return latest < 0 ? NULL : &warnings->entries[latest];
}

struct warning *warnings_raise(struct warnings *warnings, enum warning_code code, uint32_t key,
                               int64_t offset)
{
    struct warning *warning = entry_to_count(warnings, code, key);
    if (warning) {
        warning->count++;
        return NULL;
    }
    warning = &warnings->entries[warnings->count++];
    *warning = (struct warning){.code = code, .key = key, .count = 1, .offset = offset};
    return warning;
}

void warnings_withdraw(struct warnings *warnings, enum warning_code code, uint32_t key)
{
    struct warning *warning = entry_to_count(warnings, code, key);
    if (!warning)
        return;
    if (--warning->count > 0)
        return;
    const struct warning *end = &warnings->entries[--warnings->count];
    memmove(warning, warning + 1, (size_t)(end - warning) * sizeof *warning);
}

void warnings_forget(struct warnings *warnings, enum warning_code code, uint32_t key)
{
    struct warning *warning = warnings_find(warnings, code, key);
    if (!warning)
        return;
    warning->count = 1;
    warnings_withdraw(warnings, code, key);
}

void warning_say(struct warning *warning, const char *format, ...)
{
    if (!warning)
        return;
    const size_t length = strlen(warning->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message + length, sizeof warning->message - length, format, arguments);
    va_end(arguments);
}
