/* The key matrix: debounce, the two repeat modes, and the ten-key buffer. A key is its index in
 * reading order. */
#pragma once

#include "emu/device/device.h"

#define FIRST_REPEAT (500 * MILLISECOND)
#define NEXT_REPEAT (200 * MILLISECOND)

void keypad_hold(struct device *device, int key);
void keypad_release(struct device *device, int key);

/* Whether a code is sent when that key is released. */
bool keypad_has_up_code(const struct device *device, int key);

/* Holds the key, if it is not held yet, until it counts; then releases it. Takes no time. */
void keypad_press(struct device *device, int key);

/* Takes the oldest buffered code; bit 7 says that it is not the last. 0 if there is none. */
uint8_t keypad_poll(struct keypad *keypad);

/* For a change of power: empties the buffer, and debounces anew the keys that are still held. */
void keypad_restart(struct device *device);
void keypad_work(struct device *device);
