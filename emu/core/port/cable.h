/* The serial cable between the ports and the device. It carries bytes at the line's rate, and
 * garbles them where the host's settings are not the device's.
 *
 *     port --> cable_put --> backlog --> device
 *
 * The backlog is what hosts have written and the line has not carried yet, so it is empty under
 * instant timing. While it is full the ports stop reading, and the host's writes block. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/core/port/line.h"

struct cable_listener {
    void *context;
    /* Is called before and after the device is given bytes, so that its time can be moved on. */
    void (*catch_up)(void *context);
    /* Are told of the bytes that go on the cable, and of those that a host takes back. */
    void (*hear)(void *context, const uint8_t *bytes, size_t count);
    void (*forget)(void *context, size_t count);
};

/* Set the first two, and zero the rest. */
struct cable {
    struct device *device;
    struct cable_listener listener;
    struct buffer backlog;
    struct device *ahead; /* under real timing: the device as it will be once the line is idle */
    const struct line *exact_line; /* of the bytes being put, until an item does not fit it */
    bool is_putting, is_unplugged, has_had_host;
    uint64_t host_changes; /* counts up whenever a host comes or goes */
};

void cable_free(struct cable *cable);

/* Takes bytes from a sender whose port has the settings `line`, or none if that is NULL. */
void cable_put(struct cable *cable, const uint8_t *bytes, size_t count, const struct line *line);

/* The same for a host's bytes, which are lost while the cable is unplugged. */
void cable_put_from_host(struct cable *cable, const uint8_t *bytes, size_t count,
                         const struct line *line);

/* Drops the latest bytes, as far as they have not reached the line. */
void cable_take_back(struct cable *cable, int64_t count);

/* Runs the device up to that time of its own, and feeds it from the backlog. Returns whether it had
 * anything to do. */
bool cable_run_device(struct cable *cable, int64_t device_time);

/* Call when the device is about to act on an item: an earlier one may have changed its rate. */
void cable_check_rate(struct cable *cable, int64_t offset);

/* False while a reply need not go through cable_garble_reply: under instant timing, the settings
 * that a question came with are judged, and they may be about to change. */
bool cable_checks_replies(const struct cable *cable);

/* Warns if `line` does not fit and, under real timing, turns the bytes into what it would read. */
void cable_garble_reply(struct cable *cable, uint8_t *bytes, size_t count, const struct line *line);

bool cable_is_full(const struct cable *cable);

/* The offset that the host's next byte will have. */
int64_t cable_next_offset(const struct cable *cable);
