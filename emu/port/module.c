#include "emu/port/module.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/loop.h"
#include "emu/device/state.h"

enum { FULL_BACKLOG = 65536, MOST_READS = 64 };

#define LONGEST_READING (50 * MILLISECOND)
#define FLOOD_MEMORY (1 * SECOND)

static void keep_tail(struct buffer *buffer, const uint8_t *bytes, size_t count, size_t limit)
{
    buffer_add(buffer, bytes, count);
    if (buffer->length > limit)
        buffer_drop_front(buffer, buffer->length - limit);
}

static void note_reply(struct rig *rig, const struct event *event)
{
    rig->bytes_sent += (int64_t)event->length;
    rig->unchecked_overflowed |= rig->unchecked.length + event->length > UNCHECKED_REPLIES;
    keep_tail(&rig->replies, event->bytes, event->length, KEPT_REPLIES);
    keep_tail(&rig->unchecked, event->bytes, event->length, UNCHECKED_REPLIES);
}

void rig_make_durable(struct rig *rig)
{
    if (rig->eeprom)
        eeprom_file_flush(rig->eeprom, &rig->device.memory);
}

/* A host that has an answer may rely on every save that came before its question. */
static void send_outgoing(struct rig *rig)
{
    if (rig->outgoing.length == 0)
        return;
    rig_make_durable(rig);
    for (int i = 0; i < rig->port_count; i++)
        rig->ports[i].write(rig->ports[i].context, rig->outgoing.bytes, rig->outgoing.length);
    buffer_truncate(&rig->outgoing, 0);
}

static void note_save(struct rig *rig)
{
    if (!rig->eeprom || rig->eeprom->due != NEVER)
        return;
    send_outgoing(rig); /* answers from before the save need not wait for the disk */
    eeprom_file_schedule(rig->eeprom);
}

static void hear(void *context, const struct event *event)
{
    struct rig *rig = context;
    if (event->kind == EVENT_RECEIVED)
        history_add(&rig->history, event->item, event->offset);
    else if (event->kind == EVENT_SAVED)
        note_save(rig);
    else if (event->kind == EVENT_SENT || event->kind == EVENT_I2C_READ)
        note_reply(rig, event);
    if (event->kind == EVENT_SENT && rig->port_count) {
        buffer_add(&rig->outgoing, event->bytes, event->length);
        if (rig->outgoing.length >= READ_SIZE)
            send_outgoing(rig);
    }
    for (int i = 0; i < rig->observer_count; i++)
        rig->observers[i].hear(rig->observers[i].context, event);
}

void rig_init(struct rig *rig, const struct device_options *options, const struct memory *memory)
{
    memset(rig, 0, sizeof *rig);
    device_init(&rig->device, options, memory);
    rig->device.listener = (struct listener){hear, rig, true};
}

void rig_free(struct rig *rig)
{
    free(rig->ahead);
    buffer_free(&rig->backlog);
    buffer_free(&rig->outgoing);
    buffer_free(&rig->replies);
    buffer_free(&rig->unchecked);
}

void rig_add_port(struct rig *rig, struct port port)
{
    rig->ports[rig->port_count++] = port;
}

void rig_add_observer(struct rig *rig, struct observer observer)
{
    rig->observers[rig->observer_count++] = observer;
    rig->device.listener.wants_received = true;
}

void rig_remove_observer(struct rig *rig, const void *context)
{
    for (int i = 0; i < rig->observer_count; i++)
        if (rig->observers[i].context == context)
            rig->observers[i] = rig->observers[--rig->observer_count];
}

void rig_set_live(struct rig *rig, bool live)
{
    rig_sync(rig);
    rig->live = live;
    rig->clock_offset = rig->device.now - clock_now();
}

static void run_until(struct rig *rig, int64_t until)
{
    rig->activity += rig->backlog.length > 0 || device_next_time(&rig->device) <= until;
    buffer_drop_front(&rig->backlog,
                      device_run(&rig->device, until, rig->backlog.bytes, rig->backlog.length));
    send_outgoing(rig);
}

void rig_sync(struct rig *rig)
{
    int64_t now = rig->device.now;
    if (rig->live) {
        /* An I2C transaction puts the device ahead; the clock then goes on from there. */
        const int64_t wall = clock_now();
        rig->clock_offset = later(rig->clock_offset, now - wall);
        now = wall + rig->clock_offset;
    }
    run_until(rig, now);
}

void rig_advance(struct rig *rig, int64_t duration)
{
    rig_sync(rig);
    run_until(rig, earlier(rig->device.now + duration, END_OF_TIME));
    rig_sync(rig);
}

int64_t rig_deadline(const struct rig *rig)
{
    const int64_t next = rig->live ? device_next_time(&rig->device) : NEVER;
    return earlier(next == NEVER ? NEVER : next - rig->clock_offset,
                   rig->eeprom ? rig->eeprom->due : NEVER);
}

void rig_tend(struct rig *rig)
{
    rig_sync(rig);
    if (rig->eeprom && rig->eeprom->due <= clock_now())
        rig_make_durable(rig);
}

void rig_tend_ports(struct rig *rig)
{
    for (int i = 0; i < rig->port_count; i++)
        rig->ports[i].tend(rig->ports[i].context);
}

static void offer(struct rig *rig, const uint8_t *bytes, size_t count)
{
    for (int i = 0; i < rig->observer_count; i++)
        if (rig->observers[i].hear_host)
            rig->observers[i].hear_host(rig->observers[i].context, bytes, count);
    const size_t taken =
        rig->backlog.length ? 0 : device_run(&rig->device, rig->device.now, bytes, count);
    buffer_add(&rig->backlog, bytes + taken, count - taken);
    rig->activity++;
    send_outgoing(rig);
}

/* Makes `ahead` a copy of the device that has already read all that is on its way. */
static void restart_look_ahead(struct rig *rig)
{
    if (!rig->ahead)
        rig->ahead = must_calloc(1, sizeof *rig->ahead);
    struct device *ahead = rig->ahead;
    *ahead = rig->device;
    ahead->listener = (struct listener){0};
    device_set_stalled(ahead, false);
    while (device_is_busy(ahead))
        device_run(ahead, device_next_time(ahead), NULL, 0);
    ahead->real_timing = false;
    device_run(ahead, ahead->now, rig->backlog.bytes, rig->backlog.length);
}

/* A port tells its settings only as they are now, and a host that sends FE 39 changes them at
 * once. So the bytes are understood up to the last point at which the module's rate fits. */
static size_t count_understood(struct rig *rig, const uint8_t *bytes, size_t count,
                               const struct line *line, int *baud)
{
    if (!rig->ahead || rig->backlog.length < BUFFER_SIZE)
        restart_look_ahead(rig);
    size_t understood = 0;
    *baud = device_baud(rig->ahead);
    for (size_t i = 0; i < count; i++) {
        const bool fitted = line_fits(line, device_baud(rig->ahead));
        device_run(rig->ahead, 0, bytes + i, 1);
        if (fitted || line_fits(line, device_baud(rig->ahead))) {
            understood = i + 1;
            *baud = device_baud(rig->ahead);
        }
    }
    rig->ahead->settings.baud = *baud; /* a garbled FE 39 changes nothing */
    return understood;
}

static void receive_in_real_time(struct rig *rig, const uint8_t *bytes, size_t count,
                                 const struct line *line)
{
    int baud = 0;
    const size_t understood = count_understood(rig, bytes, count, line, &baud);
    offer(rig, bytes, understood);
    if (understood == count)
        return;
    line_warn(&rig->device, line, baud, rig_host_offset(rig));
    const struct line module = line_at(baud);
    for (size_t i = understood; i < count; i++) {
        const uint8_t garbled = line_garble(bytes[i], line, &module);
        offer(rig, &garbled, 1);
    }
}

void rig_receive(struct rig *rig, const uint8_t *bytes, size_t count, const struct line *line)
{
    static const struct line no_settings;
    line = line && rig->device.powered ? line : &no_settings;
    rig_sync(rig);
    if (rig->device.real_timing && (line->baud || rig->ahead)) {
        receive_in_real_time(rig, bytes, count, line);
        return;
    }
    const int64_t offset = rig_host_offset(rig);
    const int before = device_baud(&rig->device);
    rig->receiving = true;
    offer(rig, bytes, count);
    rig->receiving = false;
    if (!line_fits(line, before) && !line_fits(line, device_baud(&rig->device)))
        line_warn(&rig->device, line, before, offset);
}

/* A pty holds some 20 KB, so it is emptied even on a machine too busy for the time limit. A host
 * that outlasts the limit is flooding, and for a while steps do not wait for it. */
static void read_port_dry(struct rig *rig, struct port *port)
{
    const int64_t start = clock_now();
    const int64_t enough = rig_host_offset(rig) + READ_SIZE;
    for (int reads = 0; !rig_is_full(rig); reads++) {
        if (!port->read(port->context)) {
            port->floods_until = 0;
            return;
        }
        if (port->floods_until > start)
            return;
        if ((rig_host_offset(rig) > enough || reads > MOST_READS) &&
            clock_now() > start + LONGEST_READING) {
            port->floods_until = clock_now() + FLOOD_MEMORY;
            return;
        }
    }
}

void rig_read_ports(struct rig *rig)
{
    for (int i = 0; i < rig->port_count; i++)
        read_port_dry(rig, &rig->ports[i]);
    rig_sync(rig);
}

void rig_run_until_idle(struct rig *rig)
{
    while (rig_is_busy(rig))
        run_until(rig, device_next_time(&rig->device));
    rig_sync(rig);
}

void rig_read_last_bytes(struct rig *rig)
{
    for (int i = 0; i < rig->port_count; i++)
        rig->ports[i].floods_until = 0;
    rig_read_ports(rig);
    if (rig_is_full(rig)) { /* what is left is no more than a pty holds */
        rig_run_until_idle(rig);
        rig_read_ports(rig);
    }
}

bool rig_checks_replies(const struct rig *rig)
{
    return rig->device.real_timing || !rig->receiving;
}

void rig_garble_reply(struct rig *rig, uint8_t *bytes, size_t count, const struct line *line)
{
    const struct line module = line_at(device_baud(&rig->device));
    if (!rig_checks_replies(rig) || line_fits(line, module.baud))
        return;
    line_warn(&rig->device, line, module.baud, rig_host_offset(rig));
    for (size_t i = 0; i < count && rig->device.real_timing; i++)
        bytes[i] = line_garble(bytes[i], &module, line);
}

bool rig_is_busy(const struct rig *rig)
{
    return device_is_busy(&rig->device);
}

bool rig_is_full(const struct rig *rig)
{
    return rig->backlog.length >= FULL_BACKLOG;
}

bool rig_has_host(const struct rig *rig)
{
    for (int i = 0; i < rig->port_count; i++)
        if (rig->ports[i].has_host(rig->ports[i].context))
            return true;
    return false;
}

int64_t rig_host_offset(const struct rig *rig)
{
    const struct receiver *receiver = &rig->device.receiver;
    return receiver->offset + (receiver->arrives_at != NEVER) + (int64_t)rig->backlog.length;
}
