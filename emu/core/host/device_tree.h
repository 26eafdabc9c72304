/* The files by which programs find a port: its entry in its folder, in /dev/serial/by-id and in
 * sysfs. They are made under a root of their own, which the preload library lays over the
 * machine's. */
#pragma once

#include "emu/base/buffer.h"
#include "protocol/model.h"

struct device_node {
    const char *path;   /* that the host knows it by */
    const char *target; /* what is there really */
    int number;         /* tells it from the others that a host sees */
};

/* `usb` is NULL for a bus, which has only its entry. Each path that it makes is added to `made`,
 * ending in a NUL. */
bool device_tree_make(const char *root, const struct device_node *node,
                      const struct usb_identity *usb, struct buffer *made, struct problem *problem);
