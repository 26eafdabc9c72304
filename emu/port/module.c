#include "emu/port/module.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/loop.h"
#include "emu/device/state.h"

enum { FULL_BACKLOG = 65536, MOST_READS = 64 };

#define LONGEST_READING (50 * MILLISECOND)
#define FLOOD_MEMORY (1 * SECOND)

static void note_reply(struct module *module, const struct event *event)
{
    module->replied_at = module->film.camera.now.time;
    module->bytes_sent += (int64_t)event->length;
    module->unchecked_overflowed |= module->unchecked.length + event->length > UNCHECKED_REPLIES;
    buffer_add_within(&module->replies, event->bytes, event->length, KEPT_REPLIES);
    buffer_add_within(&module->unchecked, event->bytes, event->length, UNCHECKED_REPLIES);
}

void module_make_durable(struct module *module)
{
    if (module->eeprom)
        eeprom_file_flush(module->eeprom, &module->device.memory);
}

/* A host that has an answer may rely on every save that came before its question. */
static void send_outgoing(struct module *module)
{
    if (module->outgoing.length == 0)
        return;
    module_make_durable(module);
    for (int i = 0; i < module->port_count && !module->is_unplugged; i++)
        module->ports[i].write(module->ports[i].context, module->outgoing.bytes,
                               module->outgoing.length);
    buffer_truncate(&module->outgoing, 0);
}

static void note_save(struct module *module)
{
    if (!module->eeprom || module->eeprom->due != NEVER)
        return;
    send_outgoing(module); /* answers from before the save need not wait for the disk */
    eeprom_file_schedule(module->eeprom);
}

static void judge_rate(struct module *module, int64_t offset)
{
    if (line_fits(module->exact_line, device_baud(&module->device)))
        return;
    line_warn(&module->device, module->exact_line, device_baud(&module->device), offset);
    module->exact_line = NULL;
}

static void hear(void *context, const struct event *event)
{
    struct module *module = context;
    film_hear(&module->film, event);
    if (event->kind == EVENT_RECEIVED && module->exact_line)
        judge_rate(module, event->offset);
    if (event->kind == EVENT_SAVED)
        note_save(module);
    else if (event->kind == EVENT_SENT || event->kind == EVENT_I2C_READ)
        note_reply(module, event);
    if (event->kind == EVENT_SENT && module->port_count) {
        buffer_add(&module->outgoing, event->bytes, event->length);
        if (module->outgoing.length >= READ_SIZE)
            send_outgoing(module);
    }
    for (int i = 0; i < module->observer_count; i++)
        module->observers[i].hear(module->observers[i].context, event);
}

void module_init(struct module *module, const struct setup *setup, const struct memory *memory)
{
    memset((char *)module + sizeof module->device, 0, sizeof *module - sizeof module->device);
    module->setup = setup;
    device_init(&module->device, &setup->device, memory);
    module->device.listener = (struct listener){hear, module, true};
    film_start(&module->film, &module->device, FILM_SHORT);
}

void module_free(struct module *module)
{
    pty_close(&module->pty);
    tcp_close(&module->tcp);
    tcp_close(&module->rfc2217);
    serial_close(&module->serial);
    film_free(&module->film);
    free(module->ahead);
    buffer_free(&module->backlog);
    buffer_free(&module->outgoing);
    buffer_free(&module->replies);
    buffer_free(&module->unchecked);
}

void module_keep_memory(struct module *module, struct eeprom_file *file)
{
    module->eeprom = file;
    if (module->setup->device.preset_count)
        eeprom_file_schedule(file);
}

void module_set_plugged(struct module *module, bool plugged)
{
    if (plugged != module->is_unplugged)
        return;
    module_read_ports(module);
    module->is_unplugged = !plugged;
    if (model_is_usb(module->device.model))
        device_set_power(&module->device, plugged);
    pty_follow_cable(&module->pty);
    module_tend_ports(module);
}

void module_add_port(struct module *module, struct port port)
{
    module->ports[module->port_count++] = port;
}

void module_add_observer(struct module *module, struct observer observer)
{
    module->observers[module->observer_count++] = observer;
    module->device.listener.wants_received = true;
}

void module_remove_observer(struct module *module, const void *context)
{
    for (int i = 0; i < module->observer_count; i++)
        if (module->observers[i].context == context)
            module->observers[i] = module->observers[--module->observer_count];
}

void module_set_clock(struct module *module, enum module_clock clock)
{
    module_sync(module);
    module->clock = clock;
    module->film.camera.oversleep =
        clock == ON_SCENARIOS_CLOCK ? OVERSLEEP_ON_SCENARIOS_CLOCK : OVERSLEEP_ON_MACHINES_CLOCK;
    module->device.diagnosis.pace.is_seen = module_is_live(module);
    module->clock_offset = module->device.now - clock_now();
}

void module_run_to(struct module *module, int64_t until)
{
    const bool has_work = device_next_time(&module->device) <= until;
    const size_t taken =
        device_run(&module->device, until, module->backlog.bytes, module->backlog.length);
    module->activity += has_work || taken > 0;
    buffer_drop_front(&module->backlog, taken);
    send_outgoing(module);
    film_catch_up(&module->film);
}

void module_sync(struct module *module)
{
    int64_t now = module->device.now;
    if (module->clock == ON_MACHINES_CLOCK) {
        /* An I2C transaction puts the device ahead; the clock then goes on from there. */
        const int64_t wall = clock_now();
        module->clock_offset = later(module->clock_offset, now - wall);
        now = wall + module->clock_offset;
    }
    module_run_to(module, now);
}

void module_advance(struct module *module, int64_t duration)
{
    module_sync(module);
    duration = earlier(duration, END_OF_TIME - module->device.now);
    module->film.skipped += module_is_live(module) ? duration : 0;
    module_run_to(module, module->device.now + duration);
    module_sync(module);
}

int64_t module_next_event(const struct module *module)
{
    const int64_t next = device_next_time(&module->device);
    return next == NEVER ? NEVER : next - module->film.skipped;
}

int64_t module_deadline(const struct module *module)
{
    return module->eeprom ? module->eeprom->due : NEVER;
}

int64_t module_machine_time(const struct module *module, int64_t time)
{
    return time == NEVER ? NEVER : time + module->film.skipped - module->clock_offset;
}

void module_tend(struct module *module)
{
    module_sync(module);
    if (module->eeprom && module->eeprom->due <= clock_now())
        module_make_durable(module);
}

void module_tend_ports(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        module->ports[i].tend(module->ports[i].context);
}

static void offer(struct module *module, const uint8_t *bytes, size_t count)
{
    for (int i = 0; i < module->observer_count; i++)
        if (module->observers[i].hear_host)
            module->observers[i].hear_host(module->observers[i].context, bytes, count);
    const size_t taken =
        module->backlog.length ? 0 : device_run(&module->device, module->device.now, bytes, count);
    buffer_add(&module->backlog, bytes + taken, count - taken);
    module->activity++;
    send_outgoing(module);
    film_hear_host(&module->film, bytes, count);
    film_catch_up(&module->film);
}

/* Makes `ahead` a copy of the device that has already read all that is on its way. */
static void restart_look_ahead(struct module *module)
{
    if (!module->ahead)
        module->ahead = must_calloc(1, sizeof *module->ahead);
    struct device *ahead = module->ahead;
    *ahead = module->device;
    ahead->listener = (struct listener){0};
    ahead->screen.watcher = (struct screen_watcher){0};
    device_set_stalled(ahead, false);
    while (device_is_busy(ahead))
        device_run(ahead, device_next_time(ahead), NULL, 0);
    ahead->real_timing = false;
    device_run(ahead, ahead->now, module->backlog.bytes, module->backlog.length);
}

/* A plain pty tells its settings only as they are now, and a host that sends FE 39 changes them at
 * once. So the bytes are understood up to the last point at which the module's rate fits. */
static size_t count_understood(struct module *module, const uint8_t *bytes, size_t count,
                               const struct line *line, int *baud)
{
    if (!module->ahead || module->backlog.length < BUFFER_SIZE)
        restart_look_ahead(module);
    size_t understood = 0;
    *baud = device_baud(module->ahead);
    for (size_t i = 0; i < count; i++) {
        const bool fitted = line_fits(line, device_baud(module->ahead));
        if (!fitted && (line->flags & LINE_IS_EXACT))
            break;
        device_run(module->ahead, 0, bytes + i, 1);
        if (fitted || line_fits(line, device_baud(module->ahead))) {
            understood = i + 1;
            *baud = device_baud(module->ahead);
        }
    }
    module->ahead->settings.baud = *baud; /* a garbled FE 39 changes nothing */
    return understood;
}

static void receive_in_real_time(struct module *module, const uint8_t *bytes, size_t count,
                                 const struct line *line)
{
    int baud = 0;
    const size_t understood = count_understood(module, bytes, count, line, &baud);
    offer(module, bytes, understood);
    if (understood == count)
        return;
    line_warn(&module->device, line, baud, module_host_offset(module));
    const struct line own = line_at(baud);
    for (size_t i = understood; i < count; i++) {
        const uint8_t garbled = line_garble(bytes[i], line, &own);
        offer(module, &garbled, 1);
    }
}

void module_receive(struct module *module, const uint8_t *bytes, size_t count,
                    const struct line *line)
{
    static const struct line no_settings;
    line = line && module->device.powered && !device_takes_any_rate(&module->device) ? line
                                                                                     : &no_settings;
    module_sync(module);
    pace_see_write(&module->device, count);
    module->device.diagnosis.host_has_plain_pty = line->flags & LINE_IS_PLAIN_PTY;
    line_check_stop_bits(&module->device, line, module_host_offset(module));
    if (module->device.real_timing && (line->baud || module->ahead)) {
        receive_in_real_time(module, bytes, count, line);
        return;
    }
    const int64_t offset = module_host_offset(module);
    const int before = device_baud(&module->device);
    const bool is_exact = line->flags & LINE_IS_EXACT;
    module->exact_line = is_exact ? line : NULL;
    if (is_exact)
        judge_rate(module, offset);
    module->receiving = true;
    offer(module, bytes, count);
    module->receiving = false;
    module->exact_line = NULL;
    if (!is_exact && !line_fits(line, before) && !line_fits(line, device_baud(&module->device)))
        line_warn(&module->device, line, before, offset);
}

void module_receive_from_host(struct module *module, const uint8_t *bytes, size_t count,
                              const struct line *line)
{
    module->has_had_host = true;
    if (module->is_unplugged)
        return;
    module_receive(module, bytes, count, line);
}

void module_unsend(struct module *module, int64_t count)
{
    struct film *film = &module->film;
    count = earlier(count, (int64_t)module->backlog.length);
    buffer_truncate(&module->backlog, module->backlog.length - (size_t)count);
    buffer_truncate(&film->host_bytes, (size_t)later((int64_t)film->host_bytes.length - count, 0));
    film->host_byte_count -= count;
    if (module->ahead)
        restart_look_ahead(module);
}

/* A pty holds some 20 KB, so it is emptied even on a machine too busy for the time limit. A host
 * that outlasts the limit is flooding, and for a while steps do not wait for it. */
static void read_port_dry(struct module *module, struct port *port)
{
    const int64_t start = clock_now();
    const int64_t enough = module_host_offset(module) + READ_SIZE;
    for (int reads = 0; !module_is_full(module); reads++) {
        if (!port->read(port->context)) {
            port->floods_until = 0;
            return;
        }
        if (port->floods_until > start)
            return;
        if ((module_host_offset(module) > enough || reads > MOST_READS) &&
            clock_now() > start + LONGEST_READING) {
            port->floods_until = clock_now() + FLOOD_MEMORY;
            return;
        }
    }
}

void module_read_ports(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        read_port_dry(module, &module->ports[i]);
    module_sync(module);
}

void module_run_until_idle(struct module *module)
{
    while (module_is_busy(module))
        module_run_to(module, device_next_time(&module->device));
    module_sync(module);
}

void module_read_last_bytes(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        module->ports[i].floods_until = 0;
    module_read_ports(module);
    if (module_is_full(module)) { /* what is left is no more than a pty holds */
        module_run_until_idle(module);
        module_read_ports(module);
    }
}

bool module_checks_replies(const struct module *module)
{
    return !device_takes_any_rate(&module->device) &&
           (module->device.real_timing || !module->receiving);
}

void module_garble_reply(struct module *module, uint8_t *bytes, size_t count,
                         const struct line *line)
{
    const struct line own = line_at(device_baud(&module->device));
    if (!module_checks_replies(module) || line_fits(line, own.baud))
        return;
    line_warn(&module->device, line, own.baud, module_host_offset(module));
    for (size_t i = 0; i < count && module->device.real_timing; i++)
        bytes[i] = line_garble(bytes[i], &own, line);
}

bool module_is_busy(const struct module *module)
{
    return device_is_busy(&module->device);
}

bool module_is_full(const struct module *module)
{
    return module->backlog.length >= FULL_BACKLOG;
}

bool module_has_host(const struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        if (module->ports[i].has_host(module->ports[i].context))
            return true;
    return false;
}

int64_t module_host_offset(const struct module *module)
{
    const struct receiver *receiver = &module->device.receiver;
    return receiver->offset + (receiver->arrives_at != NEVER) + (int64_t)module->backlog.length;
}
