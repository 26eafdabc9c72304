/* A module is a device with all that surrounds it: the ports and the cable that bring it bytes, the
 * clock that moves it, the film that records it and the file that keeps its EEPROM.
 *
 *     ports --> cable --> device --> events --> film, observers, EEPROM file
 *       ^                              |
 *       +---------- replies -----------+
 *
 * module.c passes the device's events on, ports.h opens and reads the ports, and time.h moves the
 * time. */
#pragma once

#include "emu/core/eeprom/file.h"
#include "emu/core/film/film.h"
#include "emu/core/module/setup.h"
#include "emu/core/port/pty.h"
#include "emu/core/port/serial.h"
#include "emu/core/port/tcp.h"

enum { MAX_PORTS = 4, MAX_OBSERVERS = 2, KEPT_REPLIES = 4096 };

struct observer {
    void *context;
    void (*hear)(void *context, const struct event *event);
    void (*hear_host)(void *context, const uint8_t *bytes, size_t count); /* may be NULL */
};

/* What moves the device's time. This one value is the whole mode of the clock. */
enum clock_mode {
    /* The scheduler has no programs. */
    MOVED_BY_STEPS, /* a scenario without a host */
    MACHINE_ALONE,  /* hosts may come from outside */

    /* It has some, and the time is the machine's all the same. */
    MACHINE_WATCHING, /* as under `orbemu run`, where it only tells the camera of their rests */
    MACHINE_SHARED,   /* one of them is out of our library's reach, or there is --real-time */
    MACHINE_FOR_GOOD, /* they are being ended, which must work whatever they do */

    ON_SCENARIOS_CLOCK,
};

struct open_port {
    struct port port;
    struct machine_time floods_until; /* until then, nobody waits for its host to stop writing */
};

/* What the device has sent. */
struct replies {
    struct buffer outgoing; /* has yet to be written to the ports */
    struct buffer latest;   /* the last KEPT_REPLIES bytes */
    int64_t byte_count;
};

struct module {
    struct device device; /* first; it clears itself */
    const struct setup *setup;
    struct cable cable;
    struct replies replies;
    struct film film;
    struct eeprom_file *eeprom; /* or NULL */

    struct pty pty;
    struct tcp_port tcp, rfc2217;
    struct serial_port serial;
    struct open_port ports[MAX_PORTS]; /* those of the four above that are open */
    struct observer observers[MAX_OBSERVERS];
    int port_count, observer_count;

    enum clock_mode clock;
    int64_t ahead_of_machine; /* how far the device's time is, while it follows the machine's */
    char caption[160];        /* for the window: the step at which a debugged scenario is */
    uint64_t changes;         /* see module_activity */
};

void module_init(struct module *module, const struct setup *setup, const struct memory *memory);
void module_free(struct module *module); /* closes its ports */
void module_keep_memory(struct module *module, struct eeprom_file *file);

void module_add_observer(struct module *module, struct observer observer);
void module_remove_observer(struct module *module, const void *context);

/* Writes to the ports what the device has sent since the last call. */
void module_send_replies(struct module *module);

/* Waits until all that the module has saved is on the disk. */
void module_make_durable(struct module *module);

/* A number that goes up whenever the state may have changed. */
static inline uint64_t module_activity(const struct module *module)
{
    return module->changes + module->cable.host_changes;
}

static inline bool module_is_busy(const struct module *module)
{
    return device_is_busy(&module->device);
}

/* Whether there may be a host, so that a step has to wait for time to pass. */
static inline bool module_is_live(const struct module *module)
{
    return module->clock != MOVED_BY_STEPS;
}

static inline bool module_follows_machine(const struct module *module)
{
    return module->clock != MOVED_BY_STEPS && module->clock != ON_SCENARIOS_CLOCK;
}

static inline bool module_has_programs(const struct module *module)
{
    return module->clock != MOVED_BY_STEPS && module->clock != MACHINE_ALONE;
}
