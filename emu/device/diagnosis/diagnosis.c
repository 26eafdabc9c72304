#include "emu/device/diagnosis/diagnosis.h"

#include <string.h>

#include "emu/device/device.h"
#include "protocol/describe.h"

enum { TEXT_KEY = 0x100, SAVE_KEY = 0x200, HIGHEST_GPO_NUMBER = 8, MOST_NAMED = 3 };

static struct warning *raise_here(struct device *device, enum warning_code code, uint32_t key)
{
    return warnings_raise(&device->warnings, code, key, device->item_offset);
}

void diagnosis_clear_device(struct device *device)
{
    memset(device, 0, offsetof(struct device, warnings));
    device->warnings.count = device->hints.count = 0;
}

void say_if_inferred(struct warning *warning, const struct model *model)
{
    if (!model_is_documented(model))
        warning_say(warning,
                    " For this model that is inferred from the %s's manual, and may be wrong.",
                    model->derived_from);
}

/* A model may have a command that the manual which it otherwise follows does not have. */
static void say_source_of_command(struct warning *warning, const struct model *model,
                                  const struct command *command)
{
    const struct model *parent =
        model_is_documented(model) ? NULL : model_find(model->derived_from);
    if (parent && !command_find(parent, command->opcode))
        warning_say(warning, " For this model that is inferred, and may be wrong.");
    else
        say_if_inferred(warning, model);
}

/* Unknown commands */

static void name_models_with(struct warning *warning, uint8_t opcode)
{
    int named = 0;
    for (int i = 0; i < model_count; i++) {
        const struct command *command = command_find(&models[i], opcode);
        if (!command || !model_leads_family(&models[i]) || named == MOST_NAMED)
            continue;
        if (named++ == 0)
            warning_say(warning, " It is \"%s\" on the %s", command->name, models[i].name);
        else
            warning_say(warning, ", %s", models[i].name);
    }
    warning_say(
        warning,
        named ? "."
              : " None of the models that orbemu knows has it, but a graphic or newer one may.");
}

static void guess_at_base(struct warning *warning, const struct model *model, uint8_t opcode)
{
    const int tens = opcode >> 4;
    const int ones = opcode & 15;
    const struct command *meant =
        tens < 10 && ones < 10 ? command_find(model, (uint8_t)(tens * 10 + ones)) : NULL;
    if (meant && meant->action != DO_NOTHING && !opcode_exists(opcode)) {
        warning_say(warning, " Was decimal %d written as hex? For \"%s\" send FE %02X.",
                    meant->opcode, meant->name, meant->opcode);
        return;
    }
    meant = opcode < 100 ? command_find(model, (uint8_t)(opcode / 10 * 16 + opcode % 10)) : NULL;
    /* FE 58 and FE 37 are the commonest of all, though some models do have 254 58 and 254 37. */
    if (meant && meant->action != DO_NOTHING &&
        (!opcode_exists(opcode) || meant->action == DO_CLEAR || meant->action == DO_READ_TYPE))
        warning_say(warning,
                    " Was hex %d sent as decimal? For \"%s\" send FE %02X, which is 254 %d.",
                    opcode, meant->name, meant->opcode, meant->opcode);
}

void diagnose_unknown(struct device *device, uint8_t opcode)
{
    hints_see_unknown(device, opcode);
    struct warning *warning = raise_here(device, WARN_UNKNOWN_COMMAND, opcode);
    if (!warning)
        return;
    warning_say(warning,
                model_is_documented(device->model) || opcode == COMMAND_PREFIX
                    ? "The %s has no command FE %02X, so it dropped both bytes and took what "
                      "followed as text."
                    : "As far as we know, the %s has no command FE %02X, so orbemu dropped both "
                      "bytes and took what followed as text.",
                device->model->name, opcode);
    if (opcode == COMMAND_PREFIX) {
        warning_say(warning, " Send the prefix FE once; it cannot be printed or escaped.");
        return;
    }
    say_if_inferred(warning, device->model);
    name_models_with(warning, opcode);
    if (opcode_exists(opcode) && model_is_documented(device->model))
        warning_say(warning, " Leave it out for this model.");
    guess_at_base(warning, device->model, opcode);
}

/* Parameters */

static void say_range(struct warning *warning, const struct argument *argument,
                      const struct model *model)
{
    const struct parameter *parameter = argument->parameter;
    if (parameter->form == FORM_BAUD_CODE) {
        const struct baud_table *table = model->firmware->bauds;
        for (int i = 0; i < table->count; i++)
            warning_say(warning, "%s%02X (%d)", i ? ", " : "", table->codes[i].code,
                        table->codes[i].rate);
    } else if (parameter->form == FORM_EVEN_BYTE) {
        warning_say(warning, "an even address (twice the 7-bit one)");
    } else if (parameter->min == argument->max) {
        warning_say(warning, parameter->min > 9 ? "%d (0x%02X)" : "%d", parameter->min,
                    parameter->min);
    } else {
        warning_say(warning, "%d to %d", parameter->min, argument->max);
    }
}

static void say_new_rate(struct warning *warning, const struct device *device,
                         const struct argument *argument)
{
    if (argument->parameter->form == FORM_BAUD_CODE && argument->parameter->otherwise)
        warning_say(warning, ", so the module is now at %d baud",
                    model_baud_for_code(device->model, (uint8_t)argument->value));
}

static void say_out_of_range(struct warning *warning, const struct device *device,
                             const struct item *item, const struct argument *argument,
                             bool carried_out)
{
    const struct parameter *parameter = argument->parameter;
    warning_say(warning, "%s (%s) has %s %d, which is out of range on the %s: %s",
                describe_bytes(item->bytes, item->length).text, item->command->name,
                parameter->name, argument->value, device->model->name,
                carried_out ? parameter->otherwise : "the command did nothing");
    say_new_rate(warning, device, argument);
    if (device->model->ground != ON_ITS_FIRMWARE) /* the manuals seldom say what happens then */
        warning_say(warning, " (as we infer)");
    warning_say(warning, ". Send ");
    say_range(warning, argument, device->model);
    const bool digit_character =
        parameter->form == FORM_BYTE && argument->value >= '0' && argument->value <= '9' &&
        argument->value - '0' >= parameter->min && argument->value - '0' <= argument->max;
    warning_say(warning, digit_character ? ", as a byte and not as an ASCII digit." : ".");
}

static void say_missing(struct warning *warning, const struct device *device,
                        const struct item *item, const struct argument *argument, bool carried_out)
{
    const struct command *command = item->command;
    const char *name = argument->parameter->name;
    warning_say(warning,
                "FE %02X (%s) needs a %s on the %s, so it took the next command's FE as the %s",
                command->opcode, command->name, name, device->model->name, name);
    const int opcode_at = argument->start + argument->length;
    if ((size_t)opcode_at < item->length)
        warning_say(warning, ", and its opcode %02X too", item->bytes[opcode_at]);
    if (carried_out && command->saving != SAVED_NEVER) { /* the harm outlasts this screen */
        warning_say(warning, ". With that value %s", argument->parameter->otherwise);
        say_new_rate(warning, device, argument);
    }
    if (item->length == COMMAND_HEAD + 1 && argument->parameter->form == FORM_BYTE) {
        warning_say(warning, ". Send FE %02X %02X..%02X.", command->opcode,
                    argument->parameter->min, argument->max);
        return;
    }
    warning_say(warning, ". Send FE %02X", command->opcode);
    for (int i = 0; i < MAX_PARAMETERS && command->parameters[i]; i++)
        warning_say(warning, " <%s>", command->parameters[i]->name);
    warning_say(warning, ".");
}

static bool swallowed_prefix(const struct item *item, const struct argument *argument)
{
    return !argument->fits &&
           memchr(item->bytes + argument->start, COMMAND_PREFIX, (size_t)argument->length);
}

/* The argument that explains the others: a swallowed prefix, or one that voids the command. */
static int pick_culprit(const struct item *item, const struct argument *arguments, int count)
{
    int culprit = -1;
    int worst = 0;
    for (int i = 0; i < count; i++) {
        const int badness = !arguments[i].fits * (1 + !arguments[i].parameter->otherwise) +
                            3 * swallowed_prefix(item, &arguments[i]);
        if (badness > worst) {
            worst = badness;
            culprit = i;
        }
    }
    return culprit;
}

void diagnose_arguments(struct device *device, const struct item *item,
                        const struct argument *arguments, int count, bool carried_out)
{
    const int index = pick_culprit(item, arguments, count);
    const struct argument *argument = &arguments[index];
    const uint32_t key = (uint32_t)(item->command->opcode << 8 | index);
    const bool missing = swallowed_prefix(item, argument);
    struct warning *warning =
        raise_here(device, missing ? WARN_MISSING_PARAMETER : WARN_OUT_OF_RANGE, key);
    if (!warning)
        return;
    if (!missing) {
        say_out_of_range(warning, device, item, argument, carried_out);
        say_source_of_command(warning, device->model, item->command);
        return;
    }
    say_missing(warning, device, item, argument, carried_out);
    say_source_of_command(warning, device->model, item->command);
    if (index == count - 1 && argument->length == 1) {
        warning->open = true;
        device->diagnosis.suspicion = SUSPECT_SWALLOWED_PREFIX;
        device->diagnosis.suspect = key;
    }
}

/* Works the orphaned opcode into the message, at the end of its first sentence. */
static void tell_of_orphan(struct device *device, uint8_t byte)
{
    struct warning *warning =
        warnings_find(&device->warnings, WARN_MISSING_PARAMETER, device->diagnosis.suspect);
    char *rest = strstr(warning->message, ". ");
    warning->open = false;
    if (byte == COMMAND_PREFIX)
        return;
    const struct warning before = *warning;
    *rest = '\0';
    warning_say(warning,
                byte > ' ' && byte < 0x7F ? " and \"%c\" was printed" : " and %02X was printed",
                byte);
    warning_say(warning, "%s", before.message + (rest - warning->message));
}

static void tell_of_gpo_number(struct device *device, uint8_t byte)
{
    const uint32_t opcode = device->diagnosis.suspect;
    struct warning *warning = raise_here(device, WARN_EXTRA_PARAMETER, opcode);
    warning_say(warning,
                "FE %02X takes no GPO number on the %s, which has one GPO, so the %02X after "
                "it was taken as %s. Send FE %02X alone.",
                opcode, device->model->name, byte,
                byte < CUSTOM_GLYPHS ? "a custom character and printed" : "a backspace", opcode);
    say_if_inferred(warning, device->model);
}

static void follow_suspicion(struct device *device, uint8_t byte)
{
    if (device->diagnosis.suspicion == SUSPECT_SWALLOWED_PREFIX)
        tell_of_orphan(device, byte);
    else if (byte >= 1 && byte <= HIGHEST_GPO_NUMBER)
        tell_of_gpo_number(device, byte);
    device->diagnosis.suspicion = SUSPECT_NOTHING;
}

void diagnose_first_byte(struct device *device, uint8_t byte)
{
    if (device->diagnosis.suspicion != SUSPECT_NOTHING)
        follow_suspicion(device, byte);
    if (device->diagnosis.swallowing.taker)
        swallowing_see_next_byte(device, byte);
    if (byte == COMMAND_PREFIX)
        text_check_prefix(device);
}

/* Commands that are in order, but not in their context */

static const struct {
    const char *name;
    enum command_action drawn_by, loaded_by;
} set_uses[SET_COUNT] = {
    [SET_HORIZONTAL_BAR] = {"horizontal bar", DO_HORIZONTAL_BAR, DO_INIT_HORIZONTAL_BAR},
    [SET_WIDE_BAR] = {"wide vertical bar", DO_VERTICAL_BAR, DO_INIT_WIDE_BAR},
    [SET_MEDIUM_DIGITS] = {"medium digit", DO_MEDIUM_DIGIT, DO_INIT_MEDIUM_DIGITS},
    [SET_LARGE_DIGITS] = {"large digit", DO_LARGE_DIGIT, DO_INIT_LARGE_DIGITS},
    [SET_NARROW_BAR] = {"narrow vertical bar", DO_VERTICAL_BAR, DO_INIT_NARROW_BAR},
};

static int loaded_set(const struct screen *screen)
{
    int set = SET_COUNT - 1;
    while (set >= 0 && memcmp(&screen->custom, &glyph_sets[set], sizeof screen->custom) != 0)
        set--;
    return set;
}

static void say_init_commands(struct warning *warning, enum command_action drawing)
{
    const char *lead = " Send";
    for (int set = 0; set < SET_COUNT; set++) {
        for (int i = 0; i < command_count; i++) {
            if (set_uses[set].drawn_by == drawing &&
                commands[i].action == set_uses[set].loaded_by) {
                warning_say(warning, "%s FE %02X", lead, commands[i].opcode);
                lead = " or";
            }
        }
    }
    warning_say(warning, " first.");
}

/* Glyphs of the host's own design are taken to be meant. */
static void check_glyphs(struct device *device, const struct item *item)
{
    static const struct glyph_set nothing;
    const enum command_action action = item->command->action;
    const int set = loaded_set(&device->screen);
    if (set >= 0 ? set_uses[set].drawn_by == action
                 : memcmp(&device->screen.custom, &nothing, sizeof nothing) != 0)
        return;
    struct warning *warning = raise_here(device, WARN_GLYPHS_NOT_LOADED, item->command->opcode);
    if (!warning)
        return;
    warning_say(warning, "FE %02X (%s) draws with the custom characters, and they ",
                item->command->opcode, item->command->name);
    if (set < 0)
        warning_say(warning, "are blank, so parts of it cannot be seen.");
    else
        warning_say(warning, "hold the %s set, so it has the wrong shapes.", set_uses[set].name);
    say_init_commands(warning, action);
}

static void check_scroll(struct device *device, const struct item *item)
{
    if (!device->screen.last_cell_scrolled)
        return;
    device->screen.last_cell_scrolled = false;
    warning_say(raise_here(device, WARN_LAST_CELL_SCROLL, 0),
                "Writing the last cell scrolled the screen up at once, because auto scroll is on, "
                "and FE %02X then moved the cursor as if it had not. Send FE 52 (auto scroll off) "
                "before painting.",
                item->command->opcode);
}

void diagnose_command(struct device *device, const struct item *item)
{
    hints_see_command(device, item);
    switch (item->command->action) {
    case DO_POSITION:
    case DO_HOME:
        check_scroll(device, item);
        break;
    case DO_VERTICAL_BAR:
    case DO_HORIZONTAL_BAR:
        if (item->bytes[item->length - 1] > 0) /* an empty bar is only spaces */
            check_glyphs(device, item);
        break;
    case DO_MEDIUM_DIGIT:
    case DO_LARGE_DIGIT:
        check_glyphs(device, item);
        break;
    case DO_ONLY_GPO:
        device->diagnosis.suspicion = SUSPECT_GPO_NUMBER;
        device->diagnosis.suspect = item->command->opcode;
        break;
    default:
        break;
    }
}

/* Locks */

static void say_how_to_unlock(struct warning *warning, const struct device *device, unsigned lock)
{
    warning_say(warning,
                ": bit %d of the data lock (0x%02X) is set. Send FE CA F5 A0 00 to unlock, or "
                "FE CB F5 A0 00 to unlock for good.",
                __builtin_ctz(lock), device->settings.lock);
}

void diagnose_locked(struct device *device, const struct item *item, unsigned lock)
{
    const bool text = item->kind == ITEM_TEXT;
    struct warning *warning = NULL;
    /* Text counts by the byte, so that the count does not depend on how it was split. */
    for (size_t i = 0; i < (text ? item->length : 1); i++) {
        struct warning *fresh = raise_here(device, WARN_LOCKED, text ? TEXT_KEY : item->bytes[1]);
        warning = fresh ? fresh : warning;
    }
    if (text)
        warning_say(warning, "Text was not shown");
    else
        warning_say(warning, "FE %02X (%s) did nothing%s", item->bytes[1], item->command->name,
                    lock == LOCK_COMMANDS && item->command->parameters[0]
                        ? ", and its parameters were taken as text"
                        : "");
    say_how_to_unlock(warning, device, lock);
}

void diagnose_locked_save(struct device *device, const struct item *item)
{
    struct warning *warning = raise_here(device, WARN_LOCKED, SAVE_KEY | item->bytes[1]);
    warning_say(warning, "FE %02X (%s) was not saved", item->bytes[1], item->command->name);
    say_how_to_unlock(warning, device, LOCK_SETTINGS);
}

/* The end of the input */

void diagnose_end(struct device *device, const char *reason)
{
    const struct decoder *decoder = &device->decoder;
    text_check_end(device);
    device->diagnosis.swallowing.taker = NULL;
    device->diagnosis.suspicion = SUSPECT_NOTHING;
    for (int i = 0; i < device->warnings.count; i++)
        device->warnings.entries[i].open = false;
    hints_judge_glyphs(device);
    for (int i = 0; i < device->hints.count; i++)
        device->hints.entries[i].open = false;
    if (decoder->length == 0 || device->diagnosis.reported_incomplete == device->receiver.offset)
        return;
    device->diagnosis.reported_incomplete = device->receiver.offset;
    const struct command *command = decoder->command;
    struct warning *warning =
        raise_here(device, WARN_INCOMPLETE_COMMAND, command ? command->opcode : 0);
    if (command)
        warning_say(warning, "FE %02X (%s) had %d of %d bytes when %s, so it was not carried out.",
                    command->opcode, command->name, decoder->length, decoder->needed, reason);
    else
        warning_say(warning, "A command had only its FE when %s.", reason);
    warning_say(warning, " Send the whole command: while it has power, the module takes whatever "
                         "comes next as the rest.");
}
