/* Notices a command that lacks a parameter for which FE is a legal value. It then takes the start
 * of the next command for that parameter, and the rest of that command is printed.
 *
 *     FE 42 | FE 58 "Ready"     is read as     FE 42 FE | "XReady"
 *
 * Two things must both be so: the bytes make a command from the FE on, and text comes straight
 * after the command that took it. A level such as a brightness may really be 254, so it is let pass
 * if the host has sent a level close to that just before, or does so next. */
#pragma once

#include "protocol/decoder.h"

struct swallowing {
    const struct command *taker; /* the last item, if it may have swallowed a command; or NULL */
    const struct command *taken; /* NULL while only its FE has come */
    int64_t offset;
    /* By action: the last such command had no FE in it, and a level that a fade would pass next to
     * 254. */
    bool was_near[ACTION_COUNT];
};

struct device;

/* For each command whose arguments all fit. */
void swallowing_see_command(struct device *device, const struct item *item);

/* For the first byte of each item. */
void swallowing_see_next_byte(struct device *device, uint8_t byte);
