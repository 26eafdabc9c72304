#include "emu/device/actions.h"

#include <stdio.h>
#include <string.h>

#include "emu/device/drawing.h"
#include "emu/device/keypad.h"
#include "emu/device/personality.h"
#include "emu/device/transmitter.h"

enum { DIVISOR_CLOCK = 2000000 };

/* Settings */

static void set_wrap(struct settings *settings, const struct call *call)
{
    settings->wrap = call->command->on;
}

static void set_scroll(struct settings *settings, const struct call *call)
{
    settings->scroll = call->command->on;
}

static void set_underline(struct settings *settings, const struct call *call)
{
    settings->underline = call->command->on;
}

static void set_block(struct settings *settings, const struct call *call)
{
    settings->block = call->command->on;
}

static void set_light(struct settings *settings, const struct call *call)
{
    const int longest = call->model->firmware->longest_timer;
    settings->light = call->command->action == DO_LIGHT_ON;
    settings->light_minutes =
        (uint8_t)(settings->light ? earlier(call->parameters[0], longest) : 0);
}

static void set_contrast(struct settings *settings, const struct call *call)
{
    settings->contrast = call->parameters[0];
}

static void set_brightness(struct settings *settings, const struct call *call)
{
    settings->brightness = call->parameters[0];
}

static void set_gpo(struct settings *settings, const struct call *call)
{
    const int index = call->command->action == DO_GPO ? call->parameters[0] - 1 : 0;
    settings->gpos[index] = call->command->on;
    if (index < FANS)
        settings->duties[index] = 0;
}

static void set_duty(struct settings *settings, const struct call *call)
{
    const int index = call->parameters[0] - 1;
    settings->gpos[index] = call->parameters[1] != 0;
    if (index < FANS)
        settings->duties[index] = call->parameters[1];
}

static void set_pwm_rate(struct settings *settings, const struct call *call)
{
    settings->pwm_rate = call->parameters[0];
}

static void set_cursors_off(struct settings *settings, const struct call *call)
{
    (void)call;
    settings->underline = settings->block = false;
}

static void set_rgb(struct settings *settings, const struct call *call)
{
    memcpy(settings->rgb, call->parameters, sizeof settings->rgb);
}

static void set_size(struct settings *settings, const struct call *call)
{
    if (call->parameters[0] == 0 || call->parameters[1] == 0)
        return;
    settings->width = call->parameters[0];
    settings->height = call->parameters[1];
}

static void set_keypad_light(struct settings *settings, const struct call *call)
{
    settings->keypad_light = call->command->on ? call->parameters[0] : 0;
}

static void set_key_lights(struct settings *settings, const struct call *call)
{
    settings->key_lights = call->parameters[0];
}

static void set_pin_mode(struct settings *settings, const struct call *call)
{
    settings->pins_are_outputs = call->parameters[0] != 0;
    if (!settings->pins_are_outputs)
        memset(settings->gpos, 0, sizeof settings->gpos);
}

static void set_auto_transmit(struct settings *settings, const struct call *call)
{
    settings->auto_transmit = call->command->on;
}

static void set_debounce(struct settings *settings, const struct call *call)
{
    settings->debounce = call->parameters[0];
}

static void set_repeat(struct settings *settings, const struct call *call)
{
    if (call->command->action == DO_REPEAT_OFF)
        settings->repeat = REPEAT_OFF;
    else
        settings->repeat = call->parameters[0] ? REPEAT_UP_DOWN : REPEAT_RESEND;
}

static void set_key_codes(struct settings *settings, const struct call *call)
{
    const size_t count = (size_t)model_key_count(call->model);
    memcpy(settings->down_codes, call->parameters, count);
    memcpy(settings->up_codes, call->parameters + count, count);
    if (call->parameters[0] == UINT8_MAX &&
        memcmp(call->parameters, call->parameters + 1, 2 * count - 1) == 0)
        settings_reset_key_codes(settings, call->model);
}

static void set_i2c_address(struct settings *settings, const struct call *call)
{
    settings->i2c_address = call->parameters[0];
}

static void set_baud_code(struct settings *settings, const struct call *call)
{
    settings->baud = model_baud_for_code(call->model, call->parameters[0]);
}

static void set_baud_divisor(struct settings *settings, const struct call *call)
{
    settings->baud =
        baud_from_divisor(DIVISOR_CLOCK, call->parameters[0] | call->parameters[1] << 8);
}

static void set_reply_route(struct settings *settings, const struct call *call)
{
    settings->replies_on_serial = call->parameters[0] != 0;
}

static void set_remember(struct settings *settings, const struct call *call)
{
    settings->remember = call->parameters[0] != 0;
}

static void set_lock(struct settings *settings, const struct call *call)
{
    settings->lock = call->parameters[2];
}

/* The rest of the non-volatile memory */

static void store_startup_screen(struct memory *memory, const struct call *call)
{
    personality_of(call->model)
        ->store_startup_screen(memory, call->model, call->live, call->parameters);
}

static void store_glyph(struct memory *memory, const struct call *call)
{
    if (call->parameters[0] < GLYPH_BANKS)
        personality_of(call->model)
            ->store_glyph(memory, call->model, call->parameters[0], call->parameters + 1);
}

static void store_startup_glyph(struct memory *memory, const struct call *call)
{
    define_glyph(&memory->banks[0], call->parameters);
}

static void store_startup_gpo(struct memory *memory, const struct call *call)
{
    memory->settings.gpos[call->parameters[0] - 1] = call->parameters[1] != 0;
}

static void store_duty(struct memory *memory, const struct call *call)
{
    set_duty(&memory->settings, call);
}

static void store_pwm_rate(struct memory *memory, const struct call *call)
{
    set_pwm_rate(&memory->settings, call);
}

static void store_identity(struct memory *memory, const struct call *call)
{
    if (!memory->serial_is_set)
        memcpy(memory->identity, call->parameters, (size_t)memory_identity_size(call->model));
    memory->serial_is_set = call->command->action == DO_SET_SERIAL;
}

/* The screen */

static void run_cursor(struct device *device, const struct call *call)
{
    personality_of(device->model)->move(device, call->command->action, call->parameters);
}

static void run_define_glyph(struct device *device, const struct call *call)
{
    define_glyph(&device->screen.custom, call->parameters);
}

static void run_define_unsaved(struct device *device, const struct call *call)
{
    if (call->parameters[0] >= GLYPH_BANKS)
        define_glyph(&device->screen.custom, call->parameters + 1);
}

static void run_load_bank(struct device *device, const struct call *call)
{
    device->screen.custom = device->memory.banks[call->parameters[0]];
}

static void run_load_set(struct device *device, const struct call *call)
{
    static const enum set_name sets[ACTION_COUNT] = {
        [DO_INIT_WIDE_BAR] = SET_WIDE_BAR,
        [DO_INIT_NARROW_BAR] = SET_NARROW_BAR,
        [DO_INIT_HORIZONTAL_BAR] = SET_HORIZONTAL_BAR,
        [DO_INIT_MEDIUM_DIGITS] = SET_MEDIUM_DIGITS,
        [DO_INIT_LARGE_DIGITS] = SET_LARGE_DIGITS,
    };
    device->screen.custom = glyph_sets[sets[call->command->action]];
}

static void run_draw(struct device *device, const struct call *call)
{
    const enum command_action action = call->command->action;
    const uint8_t *given = call->parameters;
    if (action == DO_VERTICAL_BAR)
        draw_vertical_bar(&device->screen, given[0], given[1]);
    else if (action == DO_HORIZONTAL_BAR)
        draw_horizontal_bar(&device->screen, given[0], given[1], given[2] != 0, given[3]);
    else if (action == DO_MEDIUM_DIGIT)
        draw_medium_digit(&device->screen, given[1], given[0], given[2]);
    else
        draw_large_digit(&device->screen, given[0], given[1]);
}

void start_light_timer(struct device *device)
{
    const int minutes = device->settings.light ? device->settings.light_minutes : 0;
    device->light_off_at = minutes ? device->now + minutes * MINUTE : NEVER;
}

static void run_light(struct device *device, const struct call *call)
{
    (void)call;
    start_light_timer(device);
}

/* The line */

static void run_clear_keys(struct device *device, const struct call *call)
{
    (void)call;
    device->keypad.fill = 0;
}

static void run_flow_control(struct device *device, const struct call *call)
{
    struct receiver *receiver = &device->receiver;
    receiver->flow_control = call->command->action == DO_FLOW_ON;
    if (receiver->flow_control) {
        receiver->full_mark = call->parameters[0];
        receiver->empty_mark = call->parameters[1];
    } else {
        receiver->almost_full = false;
    }
}

static void run_query(struct device *device, const struct call *call)
{
    uint8_t answer = device->model->type;
    if (call->command->action == DO_READ_VERSION)
        answer = device->version;
    else if (call->command->action == DO_POLL_KEY)
        answer = keypad_poll(&device->keypad);
    transmitter_reply(device, call->command->opcode, &answer, 1);
}

static void run_read_identity(struct device *device, const struct call *call)
{
    if (call->command->action == DO_READ_IDENTITY || device->model->firmware->echoes_serial)
        transmitter_reply(device, call->command->opcode, device->memory.identity,
                          (size_t)memory_identity_size(device->model));
}

static void run_read_baud(struct device *device, const struct call *call)
{
    char digits[16];
    const int length = snprintf(digits, sizeof digits, "%d", device->settings.baud);
    if (device->jumpers & JUMPER_TTL)
        transmitter_reply(device, call->command->opcode, (const uint8_t *)digits, (size_t)length);
}

static void run_read_fan(struct device *device, const struct call *call)
{
    enum { TICKS_A_MINUTE = 18750000, PULSES_A_TURN = 2 };
    const int speed = device->fan_speeds[call->parameters[0] - 1];
    const int64_t period =
        speed ? earlier(TICKS_A_MINUTE / (speed * PULSES_A_TURN), UINT16_MAX) : UINT16_MAX;
    const uint8_t answer[] = {
        0x23, 0x2A, 3, 0x52, call->parameters[0], (uint8_t)(period >> 8), (uint8_t)period};
    transmitter_reply(device, call->command->opcode, answer, sizeof answer);
}

static void run_onewire(struct device *device, const struct call *call)
{
    struct packets answer;
    onewire_command(&device->bus, call->parameters, device->now, device->real_timing, &answer);
    transmitter_reply(device, call->command->opcode, answer.bytes, answer.length);
}

const struct action_parts actions[ACTION_COUNT] = {
    [DO_WRAP] = {.set = set_wrap},
    [DO_SCROLL] = {.set = set_scroll},
    [DO_UNDERLINE] = {.set = set_underline},
    [DO_BLOCK] = {.set = set_block},
    [DO_POSITION] = {.run = run_cursor},
    [DO_HOME] = {.run = run_cursor},
    [DO_LEFT] = {.run = run_cursor},
    [DO_RIGHT] = {.run = run_cursor},
    [DO_CLEAR] = {.run = run_cursor},
    [DO_STARTUP_SCREEN] = {.store = store_startup_screen},
    [DO_DEFINE_GLYPH] = {.run = run_define_glyph},
    [DO_SAVE_GLYPH] = {.store = store_glyph},
    [DO_SAVE_STARTUP_GLYPH] = {.store = store_startup_glyph},
    [DO_LOAD_BANK] = {.run = run_load_bank},
    [DO_INIT_WIDE_BAR] = {.run = run_load_set},
    [DO_INIT_NARROW_BAR] = {.run = run_load_set},
    [DO_INIT_HORIZONTAL_BAR] = {.run = run_load_set},
    [DO_INIT_MEDIUM_DIGITS] = {.run = run_load_set},
    [DO_INIT_LARGE_DIGITS] = {.run = run_load_set},
    [DO_VERTICAL_BAR] = {.run = run_draw},
    [DO_HORIZONTAL_BAR] = {.run = run_draw},
    [DO_MEDIUM_DIGIT] = {.run = run_draw},
    [DO_LARGE_DIGIT] = {.run = run_draw},
    [DO_LIGHT_ON] = {.set = set_light, .run = run_light},
    [DO_LIGHT_OFF] = {.set = set_light, .run = run_light},
    [DO_CONTRAST] = {.set = set_contrast},
    [DO_BRIGHTNESS] = {.set = set_brightness},
    [DO_ONLY_GPO] = {.set = set_gpo},
    [DO_GPO] = {.set = set_gpo},
    [DO_GPO_STARTUP] = {.store = store_startup_gpo},
    [DO_AUTO_TRANSMIT] = {.set = set_auto_transmit},
    [DO_POLL_KEY] = {.run = run_query},
    [DO_CLEAR_KEYS] = {.run = run_clear_keys},
    [DO_DEBOUNCE] = {.set = set_debounce},
    [DO_REPEAT_ON] = {.set = set_repeat},
    [DO_REPEAT_OFF] = {.set = set_repeat},
    [DO_KEY_CODES] = {.set = set_key_codes},
    [DO_FLOW_ON] = {.run = run_flow_control},
    [DO_FLOW_OFF] = {.run = run_flow_control},
    [DO_I2C_ADDRESS] = {.set = set_i2c_address},
    [DO_BAUD_CODE] = {.set = set_baud_code},
    [DO_BAUD_DIVISOR] = {.set = set_baud_divisor},
    [DO_REPLY_ROUTE] = {.set = set_reply_route},
    [DO_SET_SERIAL] = {.store = store_identity, .run = run_read_identity},
    [DO_WRITE_CUSTOMER_DATA] = {.store = store_identity},
    [DO_READ_IDENTITY] = {.run = run_read_identity},
    [DO_READ_VERSION] = {.run = run_query},
    [DO_READ_TYPE] = {.run = run_query},
    [DO_REMEMBER] = {.set = set_remember},
    [DO_LOCK] = {.set = set_lock},
    [DO_ONEWIRE] = {.run = run_onewire},
    [DO_CURSORS_OFF] = {.set = set_cursors_off},
    [DO_RGB] = {.set = set_rgb},
    [DO_SIZE] = {.set = set_size, .run = run_cursor},
    [DO_READ_BAUD] = {.run = run_read_baud},
    [DO_SAVE_OR_DEFINE_GLYPH] = {.store = store_glyph, .run = run_define_unsaved},
    [DO_FAN_DUTY] = {.set = set_duty},
    [DO_READ_FAN] = {.run = run_read_fan},
    [DO_STARTUP_DUTY] = {.store = store_duty},
    [DO_PWM_RATE] = {.set = set_pwm_rate},
    [DO_STARTUP_PWM_RATE] = {.store = store_pwm_rate},
    [DO_KEYPAD_LIGHT] = {.set = set_keypad_light},
    [DO_KEY_LIGHTS] = {.set = set_key_lights},
    [DO_PIN_MODE] = {.set = set_pin_mode},
};
