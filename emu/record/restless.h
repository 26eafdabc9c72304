/* Finds the cells that a host changes by itself, such as a clock, a spinner or a growing bar, so
 * that a recorded scenario does not expect them to be the same next time. */
#pragma once

#include "emu/device/device.h"

enum cell_mark { MARK_STEADY, MARK_ANY_DIGIT, MARK_ANYTHING };

struct cell_story {
    uint8_t code;
    uint8_t changes;        /* unprompted */
    bool ticks;             /* it has turned from one digit into another, unprompted */
    uint8_t shown[256 / 8]; /* a bit for each code among those changes */
};

struct restless {
    struct cell_story cells[MAX_ROWS][MAX_COLUMNS];
    int64_t answered_at; /* the first change after the last prompt; or NEVER */
    int64_t changed_at;  /* the last change of a steady cell */
};

/* Something was done to the module, so the next changes are the host's answer to it. */
void restless_prompt(struct restless *restless, const struct device *device);
void restless_look(struct restless *restless, const struct device *device);

/* False if the whole row is steady. */
bool restless_mark(const struct restless *restless, const struct device *device, int row,
                   enum cell_mark marks[MAX_COLUMNS]);
