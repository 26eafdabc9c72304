/* A device wired up: to a clock, to the ports that hosts use, and to its EEPROM file.
 *
 *   port --> rig_receive --> backlog --> device --> outgoing --> every port
 *
 * The backlog is what hosts have written and the line has not carried yet, so it is empty under
 * instant timing. While it is full the ports stop reading, and the host's writes block. */
#ifndef EMU_PORT_MODULE_H
#define EMU_PORT_MODULE_H

#include "emu/eeprom/file.h"
#include "emu/port/history.h"
#include "emu/port/line.h"

enum { MAX_PORTS = 3, MAX_OBSERVERS = 2, KEPT_REPLIES = 4096, UNCHECKED_REPLIES = 65536 };
enum { READ_SIZE = 65536 };

/* A way in for hosts. `context` is the pty or TCP port itself. */
struct port {
    void *context;
    /* Reads once. False if nothing was waiting. */
    bool (*read)(void *context);
    void (*write)(void *context, const uint8_t *bytes, size_t count);
    /* Catches up with the rig, which may have become full or idle. */
    void (*tend)(void *context);
    bool (*has_host)(void *context);
    int64_t floods_until; /* the rig's own note; a wall time */
};

struct observer {
    void *context;
    void (*hear)(void *context, const struct event *event);
    void (*hear_host)(void *context, const uint8_t *bytes, size_t count); /* may be NULL */
};

struct rig {
    struct device device;
    struct device *ahead; /* under real timing: the device as it will be once the line is idle */
    bool live;            /* on the wall clock, not the virtual one */
    bool receiving;
    int64_t clock_offset;
    struct buffer backlog, outgoing;
    struct port ports[MAX_PORTS];
    struct observer observers[MAX_OBSERVERS];
    int port_count, observer_count;
    struct eeprom_file *eeprom;

    struct buffer replies;   /* the last KEPT_REPLIES bytes */
    struct buffer unchecked; /* since the last `expect reply` */
    bool unchecked_overflowed;
    struct history history;
    int64_t bytes_sent;
    uint64_t activity; /* counts up whenever the state may have changed */
};

void rig_init(struct rig *rig, const struct device_options *options, const struct memory *memory);
void rig_free(struct rig *rig);
void rig_add_port(struct rig *rig, struct port port);
void rig_add_observer(struct rig *rig, struct observer observer);
void rig_remove_observer(struct rig *rig, const void *context);
void rig_set_live(struct rig *rig, bool live);

/* Brings the device up to the present, and sends the hosts what it has said. Call it before and
 * after acting on the device directly. */
void rig_sync(struct rig *rig);

/* Jumps ahead, on either clock. */
void rig_advance(struct rig *rig, int64_t duration);

/* The wall time at which a live rig next needs rig_tend; or NEVER. */
int64_t rig_deadline(const struct rig *rig);
void rig_tend(struct rig *rig);

/* Call before waiting for events. */
void rig_tend_ports(struct rig *rig);

/* Takes bytes from a host whose port has the settings `line`, or none if that is NULL. */
void rig_receive(struct rig *rig, const uint8_t *bytes, size_t count, const struct line *line);

/* Takes in all that the hosts have written so far, unless one of them never stops. */
void rig_read_ports(struct rig *rig);

/* For a host that has ended: takes in all that it left, moving time on if the line needs it. */
void rig_read_last_bytes(struct rig *rig);

/* Moves time on until the device has dealt with all that it was sent. */
void rig_run_until_idle(struct rig *rig);

/* False while a reply need not go through rig_garble_reply: under instant timing, the settings
 * that a question came with are judged, and they may be about to change. */
bool rig_checks_replies(const struct rig *rig);

/* Warns if `line` does not fit and, under real timing, turns the bytes into what it would read. */
void rig_garble_reply(struct rig *rig, uint8_t *bytes, size_t count, const struct line *line);

/* Waits until all that the module has saved is on the disk. */
void rig_make_durable(struct rig *rig);

bool rig_is_busy(const struct rig *rig);
bool rig_is_full(const struct rig *rig);
bool rig_has_host(const struct rig *rig);

/* The offset that the host's next byte will have. */
int64_t rig_host_offset(const struct rig *rig);

#endif
