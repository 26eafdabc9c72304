#include "emu/device/diagnosis/swallowed.h"

#include <string.h>

#include "emu/device/device.h"

enum { LONGEST_FADE_STEP = 64 };

static bool sets_a_level(const struct command *command)
{
    const enum command_action action = command->action;
    return action == DO_BRIGHTNESS || action == DO_CONTRAST || action == DO_RGB ||
           action == DO_FAN_DUTY || action == DO_KEYPAD_LIGHT;
}

/* Returns whether a 254 in this command is part of a fade. One with no 254 may show that the last
 * was. */
static bool follow_fade(struct device *device, const struct item *item, bool has_prefix)
{
    bool *was_near = &device->diagnosis.swallowing.was_near[item->command->action];
    if (has_prefix)
        return *was_near;
    *was_near = item->bytes[item->length - 1] >= COMMAND_PREFIX - LONGEST_FADE_STEP;
    if (*was_near)
        warnings_forget(&device->hints, HINT_COMMAND_SWALLOWED, item->command->opcode);
    return false;
}

/* Reads the parameters as if the command had ended before their first FE. Returns whether that
 * gives commands, and sets `taken` to the first. A level must end in the midst of one, since two or
 * three levels make a short command by chance. */
static bool makes_commands(const struct model *model, const struct item *item, const uint8_t *at,
                           const struct command **taken)
{
    const uint8_t *end = item->bytes + item->length;
    *taken = at + 1 < end ? command_find(model, at[1]) : NULL;
    if (at + 1 == end)
        return true;
    if (!*taken)
        return false;
    return !sets_a_level(item->command) ||
           (item->command->action != DO_RGB &&
            command_length(*taken, model, at, (int)(end - at)) > end - at);
}

void swallowing_see_command(struct device *device, const struct item *item)
{
    struct swallowing *swallowing = &device->diagnosis.swallowing;
    const struct command *command = item->command;
    if (item->length == COMMAND_HEAD || command->action == DO_POSITION ||
        command->action == DO_ONEWIRE)
        return;
    const uint8_t *prefix =
        memchr(item->bytes + COMMAND_HEAD, COMMAND_PREFIX, item->length - COMMAND_HEAD);
    if ((sets_a_level(command) && follow_fade(device, item, prefix)) || !prefix ||
        !makes_commands(device->model, item, prefix, &swallowing->taken))
        return;
    swallowing->taker = command;
    swallowing->offset = device->item_offset;
}

static void say_parameters(struct warning *hint, const struct command *command,
                           const struct model *model)
{
    const uint8_t head[MAX_COMMAND_LENGTH] = {COMMAND_PREFIX, command->opcode};
    const int count = command_length(command, model, head, COMMAND_HEAD) - COMMAND_HEAD;
    warning_say(hint, " Send FE %02X", command->opcode);
    for (int i = 0; i < MAX_PARAMETERS && command->parameters[i]; i++)
        warning_say(hint, " <%s>", command->parameters[i]->name);
    warning_say(hint, count > 1 ? ", with all %d bytes of its parameters." : ".", count);
}

void swallowing_see_next_byte(struct device *device, uint8_t byte)
{
    struct swallowing *swallowing = &device->diagnosis.swallowing;
    const struct command *taker = swallowing->taker;
    swallowing->taker = NULL;
    if (!taker || byte == COMMAND_PREFIX)
        return;
    const struct command *taken =
        swallowing->taken ? swallowing->taken : command_find(device->model, byte);
    if (!taken)
        return;
    struct warning *hint =
        warnings_raise(&device->hints, HINT_COMMAND_SWALLOWED, taker->opcode, swallowing->offset);
    if (!hint)
        return;
    hint->open = sets_a_level(taker);
    warning_say(hint,
                "FE %02X (%s) took an FE as a parameter, which is legal, and the bytes after it "
                "were printed. That FE seems to have begun FE %02X (%s), so a parameter may be "
                "missing.",
                taker->opcode, taker->name, taken->opcode, taken->name);
    say_parameters(hint, taker, device->model);
}
