#include "emu/device/keypad.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/transmitter.h"

#define DEBOUNCE_STEP (6554 * MICROSECOND)

enum { MORE_KEYS_WAIT = 0x80 };

static int key_at_position(const struct firmware *firmware, const char *name)
{
    char *end = NULL;
    const long row = strtol(name + 1, &end, 10);
    if (tolower((unsigned char)end[0]) != 'c' || !isdigit((unsigned char)end[1]))
        return -1;
    const long column = strtol(end + 1, &end, 10);
    if (*end || row < 1 || row > firmware->key_rows || column < 1 || column > firmware->key_columns)
        return -1;
    return (int)((row - 1) * firmware->key_columns + column - 1);
}

static int key_with_code(const struct model *model, int64_t code)
{
    const int64_t key = code - model->firmware->first_key_code;
    return key >= 0 && key < model_key_count(model) ? (int)key : -1;
}

static int find_key(const struct model *model, const char *name)
{
    int64_t code = 0;
    if (strlen(name) == 1)
        return key_with_code(model, toupper((unsigned char)name[0]));
    if (tolower((unsigned char)name[0]) == 'r' && isdigit((unsigned char)name[1]))
        return key_at_position(model->firmware, name);
    return parse_number(name, &code) ? key_with_code(model, code) : -1;
}

int keypad_choose(const struct model *model, const char *name, struct problem *problem)
{
    const int count = model_key_count(model);
    const int first = model->firmware->first_key_code;
    const int key = count ? find_key(model, name) : -1;
    if (count == 0)
        problem_set(problem, "the %s has no keypad", model->name);
    else if (key < 0)
        problem_set(
            problem,
            isalpha(first) ? "the %s has no key \"%.40s\"; write r1c1 to %s, or %c to %c"
                           : "the %s has no key \"%.40s\"; write r1c1 to %s, or 0x%02X to 0x%02X",
            model->name, name, keypad_name(model, count - 1).text, first, first + count - 1);
    return key;
}

struct short_text keypad_name(const struct model *model, int key)
{
    const int columns = model->firmware->key_columns;
    struct short_text name;
    snprintf(name.text, sizeof name.text, "r%dc%d", key / columns + 1, key % columns + 1);
    return name;
}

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
    const int64_t delay = key->counted ? NEXT_REPEAT : FIRST_REPEAT;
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

void keypad_release(struct device *device, int key)
{
    const struct key was = device->keypad.keys[key];
    if (!was.held)
        return;
    device_emit(device, &(struct event){.kind = EVENT_KEY_UP, .key = key});
    device->keypad.keys[key] = (struct key){.held = false};
    set_due(&device->keypad, key, NEVER);
    if (was.counted && device->settings.repeat == REPEAT_UP_DOWN)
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
