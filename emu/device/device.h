/* One module, in one struct that its caller owns. It has no heap, clock, I/O or globals: bytes,
 * keys and the time go in, events come out, and the same input always gives the same output.
 *
 *   serial line --+                          +--> screen, settings, memory
 *                 +--> 80-byte buffer --> firmware
 *   I2C ----------+                          +--> replies --> serial line or I2C buffer
 *                                  keypad ---------^
 *
 * A copy of the struct is a second module in the same state. */
#pragma once

#include "emu/base/number.h"
#include "emu/device/backpack.h"
#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/options.h"
#include "emu/device/screen.h"
#include "protocol/decoder.h"

enum { BUFFER_SIZE = 80, KEY_BUFFER_SIZE = 10, I2C_BUFFER_SIZE = 16, TRANSMIT_SIZE = 1024 };

enum event_kind {
    EVENT_RECEIVED, /* the firmware has read `item` */
    EVENT_LOST,     /* a byte met a full buffer */
    EVENT_SENT,     /* bytes have left on the serial line */
    EVENT_I2C_READ, /* the host has read bytes over I2C */
    EVENT_KEY_DOWN,
    EVENT_KEY_COUNTED, /* it has been down for the debounce time */
    EVENT_KEY_UP,
    EVENT_SAVED, /* `item` has changed the non-volatile memory */
    EVENT_POWER,
};

struct event {
    enum event_kind kind;
    const uint8_t *bytes;
    size_t length;
    int64_t offset;
    const struct item *item;
    int key;
};

/* `hear` must not call back into the device, except to read its state. */
struct listener {
    void (*hear)(void *context, const struct event *event);
    void *context;
    bool wants_received;
};

struct buffered_byte {
    int64_t offset;
    uint8_t value;
    bool via_i2c;
};

struct receiver {
    struct buffered_byte buffer[BUFFER_SIZE];
    int first, fill;
    int64_t offset; /* of the next byte that will arrive */
    bool flow_control, almost_full;
    int full_mark, empty_mark;
    uint8_t on_the_line;
    int64_t arrives_at, busy_until; /* real timing only */
    bool stalled;
};

struct transmitter {
    uint8_t queue[TRANSMIT_SIZE];
    int first, fill;
    int64_t sent_at;
    uint8_t i2c_buffer[I2C_BUFFER_SIZE];
    int i2c_fill;
};

struct key {
    bool held, counted;
    int64_t due; /* the end of the debounce time, or the next repeat */
};

struct keypad {
    struct key keys[MAX_KEYS];
    int64_t next_due;
    uint8_t buffer[KEY_BUFFER_SIZE];
    int fill;
};

struct device {
    const struct model *model;
    const struct font *font;
    bool real_timing, powered;
    unsigned jumpers, quirks;
    uint8_t version;
    int64_t now;
    struct listener listener;

    struct memory memory;
    struct settings settings;
    struct screen screen;
    int64_t light_off_at;
    struct receiver receiver;
    struct decoder decoder;
    int64_t item_offset; /* where the item being read began */
    bool item_via_i2c;
    struct transmitter transmitter;
    struct keypad keypad;
    struct onewire bus;
    struct backpack backpack;
    int fan_speeds[FANS]; /* in RPM; 0 where there is none */

    /* Not hardware: nothing above depends on these. */
    struct diagnosis diagnosis;
    struct warnings warnings, hints; /* last, since they are most of it and need no clearing */
};

/* Starts it powered, at time 0. `memory` is NULL for a factory-fresh module. */
void device_init(struct device *device, const struct device_options *options,
                 const struct memory *memory);

/* Moves the time on to `until`, while a host has `count` bytes to send from the present time on.
 * Returns how many were taken: all under instant timing, else those that the line had time for. */
size_t device_run(struct device *device, int64_t until, const uint8_t *bytes, size_t count);

/* When device_run next has something to do, given no new bytes; or NEVER. */
int64_t device_next_time(const struct device *device);

/* True while bytes are on a line, or waiting for the firmware to reach them. */
bool device_is_busy(const struct device *device);

void device_set_power(struct device *device, bool on);
void device_set_jumper(struct device *device, unsigned jumper, bool on);
void device_set_stalled(struct device *device, bool stalled);

/* Says that no more bytes will come, which settles the diagnoses that were waiting for some. */
void device_end_input(struct device *device);
