#include "emu/device/keypad.h"

#include <string.h>

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/transmitter.h"

#define DEBOUNCE_STEP (6554 * MICROSECOND)

enum { MORE_KEYS_WAIT = 0x80 };

static void set_due(struct keypad *keypad, int key, int64_t due)
{
    keypad->keys[key].due = due;
    keypad->next_due = NEVER;
    for (int i = 0; i < MAX_KEYS; i++)
        if (keypad->keys[i].held)
            keypad->next_due = earlier(keypad->next_due, keypad->keys[i].due);
}

static bool transmits_keys(const struct device *device)
{
    return device->settings.auto_transmit && !(device->jumpers & JUMPER_I2C);
}

static void deliver(struct device *device, uint8_t code)
{
    struct keypad *keypad = &device->keypad;
    if (device->settings.pins_are_outputs) {
        diagnose_key_without_pins(device);
        return;
    }
    hints_see_key(device);
    if (transmits_keys(device))
        transmitter_reply(device, REPLY_TO_KEY, &code, 1);
    else if (keypad->fill < KEY_BUFFER_SIZE)
        keypad->buffer[keypad->fill++] = code;
    else
        diagnose_lost_key(device, code);
}

/* The debounce time is over, or a repeat is due. */
static void count_key(struct device *device, int index)
{
    struct key *key = &device->keypad.keys[index];
    const bool resends = device->settings.repeat == REPEAT_RESEND;
    if (!key->counted)
        device_emit(device, &(struct event){.kind = EVENT_KEY_COUNTED, .key = index});
    if (!key->counted || (resends && transmits_keys(device)))
        deliver(device, device->settings.down_codes[index]);
    const int first = device->model->firmware->first_repeat;
    const int64_t delay = key->counted ? NEXT_REPEAT : first ? first * MILLISECOND : FIRST_REPEAT;
    key->counted = true;
    set_due(&device->keypad, index, resends ? device->now + delay : NEVER);
}

static void start_debounce(struct device *device, int key)
{
    const int64_t due = device->now + device->settings.debounce * DEBOUNCE_STEP;
    device->keypad.keys[key].counted = false;
    set_due(&device->keypad, key, device->powered ? due : NEVER);
}

void keypad_hold(struct device *device, int key)
{
    if (device->keypad.keys[key].held)
        return;
    device->keypad.keys[key].held = true;
    device_emit(device, &(struct event){.kind = EVENT_KEY_DOWN, .key = key});
    start_debounce(device, key);
    keypad_work(device);
}

bool keypad_has_up_code(const struct device *device, int key)
{
    return device->keypad.keys[key].counted && device->settings.repeat == REPEAT_UP_DOWN;
}

void keypad_release(struct device *device, int key)
{
    if (!device->keypad.keys[key].held)
        return;
    const bool has_up_code = keypad_has_up_code(device, key);
    device_emit(device, &(struct event){.kind = EVENT_KEY_UP, .key = key});
    device->keypad.keys[key] = (struct key){.held = false};
    set_due(&device->keypad, key, NEVER);
    if (has_up_code)
        deliver(device, device->settings.up_codes[key]);
}

void keypad_press(struct device *device, int key)
{
    keypad_hold(device, key);
    if (device->powered && !device->keypad.keys[key].counted)
        count_key(device, key);
    keypad_release(device, key);
}

uint8_t keypad_poll(struct keypad *keypad)
{
    if (keypad->fill == 0)
        return 0;
    const uint8_t code = keypad->buffer[0];
    memmove(keypad->buffer, keypad->buffer + 1, (size_t)--keypad->fill);
    return keypad->fill ? code | MORE_KEYS_WAIT : code;
}

void keypad_restart(struct device *device)
{
    device->keypad.fill = 0;
    device->keypad.next_due = NEVER;
    for (int key = 0; key < MAX_KEYS; key++)
        if (device->keypad.keys[key].held)
            start_debounce(device, key);
}

void keypad_work(struct device *device)
{
    for (int key = 0; key < MAX_KEYS && device->keypad.next_due <= device->now; key++)
        if (device->keypad.keys[key].held && device->keypad.keys[key].due <= device->now)
            count_key(device, key);
}
