/* liborbemu: a Matrix Orbital character display inside a unit test.
 *
 * Point the firmware's UART or I2C write function at orbemu_write or orbemu_i2c_write, then assert
 * on rows, dots, replies and warnings. Time stands still until orbemu_advance moves it, so a test
 * gives the same result on every run.
 *
 * Columns and rows count from 1, as in the manuals; dots and warnings count from 0. Modules share
 * nothing, so each thread may have its own. A string that a function returns is UTF-8 and lasts
 * until the next call that changes or frees that module. Functions are added in later versions,
 * and never removed or changed. */
#ifndef ORBEMU_H
#define ORBEMU_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct orbemu orbemu;

/* Makes a factory-fresh module and powers it up. `options` is a model's name, then any of --font,
 * --timing, --jumper, --quirk, --firmware-version and --onewire as the orbemu command takes them:
 * "LK204-25 --jumper i2c". On failure returns NULL, with the cause in `error` unless that is NULL.
 */
orbemu *orbemu_new(const char *options, char *error, size_t error_size);
void orbemu_free(orbemu *module);

/* Sends bytes on the serial line. Under --timing real it blocks like a UART: time moves on until
 * the last byte has arrived. */
void orbemu_write(orbemu *module, const void *bytes, size_t count);

/* Takes up to `size` of the bytes that the module has sent, and returns how many. The module keeps
 * 65,536 unread ones, and loses any more. */
size_t orbemu_read(orbemu *module, void *bytes, size_t size);

/* One transaction each. `address` has 8 bits, as in the manuals: 0x50, not 0x28. They return 0, or
 * -1 if the address or a byte was not acknowledged. */
int orbemu_i2c_write(orbemu *module, uint8_t address, const void *bytes, size_t count);
int orbemu_i2c_read(orbemu *module, uint8_t address, void *bytes, size_t count);

/* Moves time on. Call it from the firmware's delay function. */
void orbemu_advance(orbemu *module, uint64_t microseconds);

/* 0 is off. What the module has saved is there when it comes on again. */
void orbemu_power(orbemu *module, int on);

/* `key` is a name from --keys, "r2c3", or a factory code such as "H" or "0x1E". A press counts at
 * once; a held key counts once the debounce time has passed. They return 0, or -1 if there is no
 * such key. */
int orbemu_press(orbemu *module, const char *key);
int orbemu_hold(orbemu *module, const char *key);
int orbemu_release(orbemu *module, const char *key);

/* A whole row, one character a cell, with subscript digits for the custom characters. NULL if there
 * is no such row. */
const char *orbemu_row(orbemu *module, int row);

/* The code in a cell; -1 if there is no such cell. */
int orbemu_cell(const orbemu *module, int column, int row);

/* 1 if a dot is lit, else 0; -1 if there is no such dot. A cell has 5 x 8, with no gaps between
 * cells; the cursor and the light play no part. */
int orbemu_dot(const orbemu *module, int x, int y);

/* A number, or 0 or 1, by name: columns, rows, cursor_column, cursor_row, gpo1 to gpo7, power,
 * wrap, scroll, light, remember, underline, block, contrast, brightness, level, baud, i2c_address,
 * lock, eeprom_writes, buffer, red, green, blue, pwm1 to pwm3, pwm_rate, keypad_light or
 * key_lights. -1 if the name is unknown or the model has no such thing. */
int64_t orbemu_get(const orbemu *module, const char *name);

/* What the host has done wrong, one entry for each distinct fault. The code is a stable name such
 * as "missing-parameter"; the message is for people. Both are NULL past the last entry. */
int orbemu_warning_count(const orbemu *module);
const char *orbemu_warning_code(const orbemu *module, int index);
const char *orbemu_warning_message(const orbemu *module, int index);

/* The same for hints: what is legal, but usually goes wrong on a real module. */
int orbemu_hint_count(const orbemu *module);
const char *orbemu_hint_code(const orbemu *module, int index);
const char *orbemu_hint_message(const orbemu *module, int index);

#ifdef __cplusplus
}
#endif

#endif
