#include "emu/device/firmware.h"

#include "emu/device/actions.h"
#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/personality.h"
#include "emu/device/state.h"
#include "emu/device/transmitter.h"

static void apply_override(struct settings *settings, const struct model *model)
{
    settings->baud = FACTORY_BAUD;
    settings->i2c_address = FACTORY_I2C_ADDRESS;
    settings->lock = 0;
    settings->replies_on_serial = true;
    if (model_has(model, HAS_BACKLIGHT_BRIGHTNESS))
        settings->brightness = UINT8_MAX;
}

void firmware_start(struct device *device)
{
    const struct model *model = device->model;
    if (device_is_overridden(device))
        apply_override(&device->settings, model);
    for (int row = 0; row < model->rows; row++)
        for (int column = 0; column < model->columns; column++)
            device->screen.cells[row][column] =
                device->memory.startup_screen[row * model->columns + column];
    device->screen.custom = device->memory.banks[0];
    start_light_timer(device);
    if (personality_of(model)->start)
        personality_of(model)->start(device);
}

static bool asks_to_be_saved(const struct device *device, const struct command *command)
{
    return command->saving >= SAVED_IF_CHANGED ||
           (command->saving == SAVED_IF_REMEMBER && device->settings.remember);
}

static bool saving_is_locked(const struct device *device, const struct command *command)
{
    return (device->settings.lock & LOCK_SETTINGS) && command->action != DO_LOCK &&
           command->lock != LOCK_SPEED;
}

static bool is_ignored(const struct device *device, const struct command *command)
{
    const bool sets_baud = command->action == DO_BAUD_CODE || command->action == DO_BAUD_DIVISOR;
    const bool is_flow_control = command->action == DO_FLOW_ON || command->action == DO_FLOW_OFF;
    return (sets_baud && device_is_overridden(device)) ||
           (is_flow_control && device->item_via_i2c) ||
           (command->serial_only && device->item_via_i2c && device->model->firmware->limits_i2c);
}

bool firmware_will_save(const struct device *device, uint8_t byte)
{
    const struct decoder *decoder = &device->decoder;
    const bool is_opcode = decoder->length == 1;
    const struct command *command =
        is_opcode ? command_find(device->model, byte) : decoder->command;
    if (decoder->length == 0 || !command)
        return false;
    /* A command without parameters still has one byte to write. */
    if (is_opcode && (command->parameters[0] || decoder->commands_locked))
        return false;
    return asks_to_be_saved(device, command) && !saving_is_locked(device, command) &&
           !(command->lock & device->settings.lock) && !is_ignored(device, command);
}

static void save(struct device *device, const struct item *item, const struct call *call)
{
    const struct action_parts *parts = &actions[call->command->action];
    struct memory memory = device->memory;
    if (parts->set)
        parts->set(&memory.settings, call);
    if (parts->store)
        parts->store(&memory, call);
    const bool is_same = memory_equals(&memory, &device->memory);
    if (!is_same || call->command->saving != SAVED_IF_CHANGED)
        wear_count(device, item);
    if (is_same)
        return;
    memory.writes += memory.writes < INT64_MAX;
    device->memory = memory;
    device_emit(device, &(struct event){EVENT_SAVED, item->bytes, item->length, device->item_offset,
                                        item, 0});
}

static void carry_out(struct device *device, const struct item *item)
{
    const struct call call = {item->command, device->model, item->bytes + COMMAND_HEAD,
                              &device->settings};
    const struct action_parts *parts = &actions[item->command->action];
    if (asks_to_be_saved(device, item->command)) {
        if (saving_is_locked(device, item->command))
            diagnose_locked_save(device, item);
        else
            save(device, item, &call);
    }
    if (parts->set)
        parts->set(&device->settings, &call);
    device->settings.light |= item->command->lights;
    if (parts->run)
        parts->run(device, &call);
}

/* False if the command has a parameter that the module can do nothing with. */
static bool check_arguments(struct device *device, const struct item *item)
{
    struct argument arguments[MAX_PARAMETERS];
    const int count = item_arguments(item, device->model, arguments);
    bool all_fit = true;
    bool possible = true;
    for (int i = 0; i < count; i++) {
        all_fit = all_fit && arguments[i].fits;
        possible = possible && (arguments[i].fits || arguments[i].parameter->otherwise);
    }
    if (all_fit)
        swallowing_see_command(device, item);
    else
        diagnose_arguments(device, item, arguments, count, possible);
    return possible;
}

/* Turning an output off that has no pin leaves it as the host wants it, and so is no mistake. */
static bool has_its_pins(struct device *device, const struct item *item)
{
    if (item->command->action != DO_GPO || !model_has(device->model, HAS_SHARED_PINS) ||
        device->settings.pins_are_outputs)
        return true;
    if (item->command->on)
        diagnose_output_without_pin(device, item);
    return !item->command->on;
}

static void read_command(struct device *device, const struct item *item)
{
    const unsigned lock = item->command->lock & device->settings.lock;
    if (lock) {
        diagnose_locked(device, item, lock);
    } else if (is_ignored(device, item->command)) {
        hints_see_ignored(device, item->command);
    } else if (check_arguments(device, item) && has_its_pins(device, item)) {
        diagnose_command(device, item);
        carry_out(device, item);
    }
}

static void read_text(struct device *device, const struct item *item)
{
    if (device->settings.lock & LOCK_DISPLAY) {
        diagnose_locked(device, item, LOCK_DISPLAY);
        return;
    }
    text_check_read(device, item->bytes, item->length);
    personality_of(device->model)->write(device, item->bytes, item->length);
    hints_see_text(device, item);
}

/* `used` are the latest bytes of the item. A command without parameters still has one to write. */
static void judge_pace(struct device *device, const struct item *item, size_t used)
{
    const struct command *command = item->command;
    const bool saves = command && command->saving && asks_to_be_saved(device, command) &&
                       command->saving != SAVED_IF_CHANGED;
    const size_t first_saved = !saves ? SIZE_MAX : command->parameters[0] ? COMMAND_HEAD : 1;
    for (size_t i = item->length - used;
         i < item->length && (saves || device->diagnosis.pace.saving.work); i++)
        pace_see_byte(device, device->item_offset + (int64_t)i, i >= first_saved);
}

size_t firmware_read(struct device *device, const uint8_t *bytes, size_t count, int64_t offset,
                     bool via_i2c)
{
    if (device->decoder.length == 0) {
        device->item_offset = offset;
        diagnose_first_byte(device, bytes[0]);
    }
    device->item_via_i2c = via_i2c;
    device->decoder.commands_locked = device->settings.lock & LOCK_COMMANDS;
    device->decoder.screen_cells = device->settings.width * device->settings.height;

    struct item item;
    const size_t used = decoder_next(&device->decoder, bytes, count, &item);
    if (!device->real_timing && !via_i2c)
        judge_pace(device, &item, used);
    if (item.kind != ITEM_NONE && device->listener.wants_received)
        device_emit(device, &(struct event){EVENT_RECEIVED, item.bytes, item.length,
                                            device->item_offset, &item, 0});
    if (item.kind == ITEM_TEXT)
        read_text(device, &item);
    else if (item.kind == ITEM_COMMAND)
        read_command(device, &item);
    else if (item.kind == ITEM_UNKNOWN)
        diagnose_unknown(device, item.bytes[1]);
    else if (item.kind == ITEM_LOCKED)
        diagnose_locked(device, &item, LOCK_COMMANDS);
    if (device->screen.marks.clears != device->diagnosis.habits.clears)
        hints_see_clears(device);
    return used;
}
