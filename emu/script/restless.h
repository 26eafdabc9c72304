/* Finds the cells that a host changes by itself, such as a clock or a spinner, so that a recorded
 * scenario does not expect them to be the same next time. */
#ifndef EMU_SCRIPT_RESTLESS_H
#define EMU_SCRIPT_RESTLESS_H

#include "emu/device/device.h"

struct restless {
    uint8_t codes[MAX_ROWS][MAX_COLUMNS];
    uint8_t changes[MAX_ROWS][MAX_COLUMNS]; /* unprompted, since the last prompt */
    bool ticks[MAX_ROWS][MAX_COLUMNS];      /* a digit that turned into another, unprompted */
    int64_t answered_at;                    /* the first change after the last prompt; or NEVER */
    int64_t changed_at;                     /* the last change, ticks apart */
};

/* Something was done to the module, so the next changes are the host's answer to it. */
void restless_prompt(struct restless *restless, const struct device *device);
void restless_look(struct restless *restless, const struct device *device);

/* Marks the restless cells of a row. A ticking digit takes its whole number or time with it. */
bool restless_mark(const struct restless *restless, const struct device *device, int row,
                   bool marks[MAX_COLUMNS]);

#endif
