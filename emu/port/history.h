/* The latest things that the firmware has read, for failure reports and the window. */
#pragma once

#include "emu/device/device.h"

enum { HISTORY_SIZE = 16 };

struct past_item {
    int64_t offset;
    enum item_kind kind;
    const struct command *command;
    size_t length;
    uint8_t bytes[MAX_COMMAND_LENGTH]; /* of a long text, the start alone */
};

struct history {
    struct past_item items[HISTORY_SIZE];
    uint64_t total;
};

/* Text that came in pieces is joined. */
void history_add(struct history *history, const struct item *item, int64_t offset);

int history_count(const struct history *history);

/* Item 0 is the oldest. */
struct item history_item(const struct history *history, int index, int64_t *offset);
