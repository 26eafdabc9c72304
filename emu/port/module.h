/* A device wired up: to a clock, to the ports that hosts use, and to its EEPROM file.
 *
 *   port --> module_receive --> backlog --> device --> outgoing --> every port
 *
 * The backlog is what hosts have written and the line has not carried yet, so it is empty under
 * instant timing. While it is full the ports stop reading, and the host's writes block. */
#pragma once

#include "emu/eeprom/file.h"
#include "emu/film/film.h"
#include "emu/port/pty.h"
#include "emu/port/serial.h"
#include "emu/port/setup.h"
#include "emu/port/tcp.h"

enum { MAX_PORTS = 4, MAX_OBSERVERS = 2, KEPT_REPLIES = 4096, UNCHECKED_REPLIES = 65536 };
enum { READ_SIZE = 65536 };

/* A way in for hosts. `context` is the pty or TCP port itself. */
struct port {
    void *context;
    /* Reads once. False if nothing was waiting. */
    bool (*read)(void *context);
    void (*write)(void *context, const uint8_t *bytes, size_t count);
    /* Catches up with the module, which may have become full or idle. */
    void (*tend)(void *context);
    bool (*has_host)(void *context);
    int64_t floods_until; /* the module's own note; a wall time */
};

struct observer {
    void *context;
    void (*hear)(void *context, const struct event *event);
    void (*hear_host)(void *context, const uint8_t *bytes, size_t count); /* may be NULL */
};

/* What moves the device's time. */
enum module_clock {
    ON_VIRTUAL_CLOCK,   /* the steps alone, since there is no host */
    ON_SCENARIOS_CLOCK, /* the scheduler */
    ON_MACHINES_CLOCK,
};

struct module {
    struct device device; /* first; it clears itself */
    const struct setup *setup;
    struct pty pty;
    struct tcp_port tcp, rfc2217;
    struct serial_port serial;
    struct device *ahead; /* under real timing: the device as it will be once the line is idle */
    enum module_clock clock;
    bool receiving, is_unplugged;
    const struct line *exact_line; /* of the bytes being received, until an item does not fit it */
    int64_t clock_offset;
    struct buffer backlog, outgoing;
    struct port ports[MAX_PORTS];
    struct observer observers[MAX_OBSERVERS];
    int port_count, observer_count;
    struct eeprom_file *eeprom;

    struct buffer replies;   /* the last KEPT_REPLIES bytes */
    struct buffer unchecked; /* since the last `expect reply` */
    bool unchecked_overflowed;
    struct film film;
    bool has_had_host;
    int64_t bytes_sent, replied_at;
    uint64_t activity; /* counts up whenever the state may have changed */
};

void module_init(struct module *module, const struct setup *setup, const struct memory *memory);
void module_free(struct module *module); /* closes its ports */
void module_keep_memory(struct module *module, struct eeprom_file *file);

/* Pulls the cable, or puts it back. */
void module_set_plugged(struct module *module, bool plugged);

void module_add_port(struct module *module, struct port port);
void module_add_observer(struct module *module, struct observer observer);
void module_remove_observer(struct module *module, const void *context);
void module_set_clock(struct module *module, enum module_clock clock);

/* Whether there may be a host, so that a step has to wait for time to pass. */
static inline bool module_is_live(const struct module *module)
{
    return module->clock != ON_VIRTUAL_CLOCK;
}

void module_run_to(struct module *module, int64_t device_time);

/* Brings the device up to the present, and sends the hosts what it has said. Call it before and
 * after acting on the device directly. */
void module_sync(struct module *module);

/* Jumps ahead, on either clock. */
void module_advance(struct module *module, int64_t duration);

/* A live module needs module_tend by both of these times, each of which may be NEVER. The first is
 * the scenario's, and the second the machine's. */
int64_t module_next_event(const struct module *module);
int64_t module_deadline(const struct module *module);
void module_tend(struct module *module);

/* When the scenario's time will have come, if the module stays on the machine's clock. */
int64_t module_machine_time(const struct module *module, int64_t time);

/* Call before waiting for events. */
void module_tend_ports(struct module *module);

/* Takes bytes from a host whose port has the settings `line`, or none if that is NULL. */
void module_receive(struct module *module, const uint8_t *bytes, size_t count,
                    const struct line *line);

/* The same, for a port. */
void module_receive_from_host(struct module *module, const uint8_t *bytes, size_t count,
                              const struct line *line);

/* Drops the latest bytes, as far as they have not reached the line. */
void module_unsend(struct module *module, int64_t count);

/* Takes in all that the hosts have written so far, unless one of them never stops. */
void module_read_ports(struct module *module);

/* For a host that has ended: takes in all that it left, moving time on if the line needs it. */
void module_read_last_bytes(struct module *module);

/* Moves time on until the device has dealt with all that it was sent. */
void module_run_until_idle(struct module *module);

/* False while a reply need not go through module_garble_reply: under instant timing, the settings
 * that a question came with are judged, and they may be about to change. */
bool module_checks_replies(const struct module *module);

/* Warns if `line` does not fit and, under real timing, turns the bytes into what it would read. */
void module_garble_reply(struct module *module, uint8_t *bytes, size_t count,
                         const struct line *line);

/* Waits until all that the module has saved is on the disk. */
void module_make_durable(struct module *module);

bool module_is_busy(const struct module *module);
bool module_is_full(const struct module *module);
bool module_has_host(const struct module *module);

/* The offset that the host's next byte will have. */
int64_t module_host_offset(const struct module *module);
