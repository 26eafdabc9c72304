#include "emu/device/diagnosis/wear.h"

#include <inttypes.h>

#include "emu/device/state.h"

/* More saves of one item than setting a module up, or a person turning a knob, would make. */
enum { SAVES_TO_JUDGE = 64, FIRST_GLYPH = ACTION_COUNT };
enum { FIRST_GPO = FIRST_GLYPH + GLYPH_BANKS * CUSTOM_GLYPHS };

#define SHORTEST_HARMLESS_GAP (365 * DAY / RATED_WRITES)

static int saved_item_of(const struct item *item)
{
    const uint8_t *parameters = item->bytes + COMMAND_HEAD;
    switch (item->command->action) {
    case DO_SAVE_GLYPH:
        return FIRST_GLYPH + parameters[0] * CUSTOM_GLYPHS + parameters[1];
    case DO_SAVE_OR_DEFINE_GLYPH:
        return FIRST_GLYPH + parameters[0] % GLYPH_BANKS * CUSTOM_GLYPHS +
               parameters[1] % CUSTOM_GLYPHS;
    case DO_SAVE_STARTUP_GLYPH:
        return FIRST_GLYPH + parameters[0];
    case DO_GPO:
    case DO_GPO_STARTUP:
    case DO_STARTUP_DUTY:
        return FIRST_GPO + parameters[0] - 1;
    case DO_LIGHT_OFF:
        return DO_LIGHT_ON;
    default:
        return (int)item->command->action;
    }
}

static void say_lifetime(struct warning *warning, int64_t life)
{
    if (life >= 2 * DAY)
        warning_say(warning, "%" PRId64 " days", life / DAY);
    else if (life >= 2 * HOUR)
        warning_say(warning, "%" PRId64 " hours", life / HOUR);
    else
        warning_say(warning, "%" PRId64 " minutes", later(life / MINUTE, 2));
}

void wear_count(struct device *device, const struct item *item)
{
    struct wear *wear = &device->diagnosis.wear;
    /* Counting the line's time keeps a capture that is replayed at once from looking faster. */
    const int64_t time = later(device->now, device->item_offset * device_byte_time(device));
    const int index = saved_item_of(item);
    if (wear->items[index].saves++ == 0)
        wear->items[index].since = time;
    if (wear->items[index].saves < SAVES_TO_JUDGE)
        return;
    wear->items[index].saves = 0;
    const int64_t gap = (time - wear->items[index].since) / (SAVES_TO_JUDGE - 1);
    if (gap >= SHORTEST_HARMLESS_GAP)
        return;
    const struct command *command = item->command;
    struct warning *warning =
        warnings_raise(&device->warnings, WARN_EEPROM_WEAR, command->opcode, device->item_offset);
    warning_say(warning,
                "FE %02X (%s) was saved %d times, about every %" PRId64
                " ms. The memory lasts some "
                "100,000 writes, so at this rate it wears out in about ",
                command->opcode, command->name, SAVES_TO_JUDGE, later(gap / MILLISECOND, 1));
    say_lifetime(warning, gap * RATED_WRITES);
    warning_say(warning, command->saving == SAVED_IF_REMEMBER
                             ? ". Turn Remember off with FE 93 00 once the settings are saved."
                         : model_has(device->model, HAS_BACKPACK_COMMANDS)
                             ? ". This module always saves it, so send it less often."
                             : ". Save once, and use a command that is not saved from then on.");
}
