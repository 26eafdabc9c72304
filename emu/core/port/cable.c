#include "emu/core/port/cable.h"

#include <stdlib.h>

#include "emu/base/number.h"
#include "emu/device/state.h"

enum { FULL_BACKLOG = 65536 };

void cable_free(struct cable *cable)
{
    free(cable->ahead);
    buffer_free(&cable->backlog);
}

bool cable_run_device(struct cable *cable, int64_t device_time)
{
    const bool has_work = device_next_time(cable->device) <= device_time;
    const size_t taken =
        device_run(cable->device, device_time, cable->backlog.bytes, cable->backlog.length);
    buffer_drop_front(&cable->backlog, taken);
    return has_work || taken > 0;
}

void cable_check_rate(struct cable *cable, int64_t offset)
{
    if (!cable->exact_line || line_fits(cable->exact_line, device_baud(cable->device)))
        return;
    line_warn(cable->device, cable->exact_line, device_baud(cable->device), offset);
    cable->exact_line = NULL;
}

/* The device takes what it can at once, and the rest waits in the backlog. */
static void carry(struct cable *cable, const uint8_t *bytes, size_t count)
{
    struct device *device = cable->device;
    cable->listener.hear(cable->listener.context, bytes, count);
    const size_t taken = cable->backlog.length ? 0 : device_run(device, device->now, bytes, count);
    buffer_add(&cable->backlog, bytes + taken, count - taken);
}

/* Makes `ahead` a copy of the device that has already read all that is on its way. */
static void restart_look_ahead(struct cable *cable)
{
    if (!cable->ahead)
        cable->ahead = must_calloc(1, sizeof *cable->ahead);
    struct device *ahead = cable->ahead;
    *ahead = *cable->device;
    ahead->listener = (struct listener){0};
    ahead->screen.watcher = (struct screen_watcher){0};
    device_set_stalled(ahead, false);
    while (device_is_busy(ahead))
        device_run(ahead, device_next_time(ahead), NULL, 0);
    ahead->real_timing = false;
    device_run(ahead, ahead->now, cable->backlog.bytes, cable->backlog.length);
}

/* A plain pty tells its settings only as they are now, and a host that sends FE 39 changes them at
 * once. So the bytes are understood up to the last point at which the module's rate fits. */
static size_t count_understood(struct cable *cable, const uint8_t *bytes, size_t count,
                               const struct line *line, int *baud)
{
    if (!cable->ahead || cable->backlog.length < BUFFER_SIZE)
        restart_look_ahead(cable);
    size_t understood = 0;
    *baud = device_baud(cable->ahead);
    for (size_t i = 0; i < count; i++) {
        const bool fitted = line_fits(line, device_baud(cable->ahead));
        if (!fitted && (line->flags & LINE_IS_EXACT))
            break;
        device_run(cable->ahead, 0, bytes + i, 1);
        if (fitted || line_fits(line, device_baud(cable->ahead))) {
            understood = i + 1;
            *baud = device_baud(cable->ahead);
        }
    }
    cable->ahead->settings.baud = *baud; /* a garbled FE 39 changes nothing */
    return understood;
}

static void put_in_real_time(struct cable *cable, const uint8_t *bytes, size_t count,
                             const struct line *line)
{
    int baud = 0;
    const size_t understood = count_understood(cable, bytes, count, line, &baud);
    carry(cable, bytes, understood);
    if (understood == count)
        return;
    line_warn(cable->device, line, baud, cable_next_offset(cable));
    const struct line own = line_at(baud);
    for (size_t i = understood; i < count; i++) {
        const uint8_t garbled = line_garble(bytes[i], line, &own);
        carry(cable, &garbled, 1);
    }
}

/* The bytes pass unchanged, and settings that do not fit only earn a warning. */
static void put_at_once(struct cable *cable, const uint8_t *bytes, size_t count,
                        const struct line *line)
{
    const int64_t offset = cable_next_offset(cable);
    const int before = device_baud(cable->device);
    const bool is_exact = line->flags & LINE_IS_EXACT;
    cable->exact_line = is_exact ? line : NULL;
    cable_check_rate(cable, offset);
    carry(cable, bytes, count);
    cable->exact_line = NULL;
    if (!is_exact && !line_fits(line, before) && !line_fits(line, device_baud(cable->device)))
        line_warn(cable->device, line, before, offset);
}

void cable_put(struct cable *cable, const uint8_t *bytes, size_t count, const struct line *line)
{
    static const struct line no_settings;
    struct device *device = cable->device;
    if (!line || !device->powered || device_takes_any_rate(device))
        line = &no_settings;
    cable->listener.catch_up(cable->listener.context);
    pace_see_write(device, count);
    device->diagnosis.host_has_plain_pty = line->flags & LINE_IS_PLAIN_PTY;
    line_check_stop_bits(device, line, cable_next_offset(cable));
    cable->is_putting = true;
    if (device->real_timing && (line->baud || cable->ahead))
        put_in_real_time(cable, bytes, count, line);
    else
        put_at_once(cable, bytes, count, line);
    cable->listener.catch_up(cable->listener.context);
    cable->is_putting = false;
}

void cable_put_from_host(struct cable *cable, const uint8_t *bytes, size_t count,
                         const struct line *line)
{
    cable->has_had_host = true;
    if (!cable->is_unplugged)
        cable_put(cable, bytes, count, line);
}

void cable_take_back(struct cable *cable, int64_t count)
{
    const size_t dropped = (size_t)earlier(count, (int64_t)cable->backlog.length);
    buffer_truncate(&cable->backlog, cable->backlog.length - dropped);
    cable->listener.forget(cable->listener.context, dropped);
    if (cable->ahead)
        restart_look_ahead(cable);
}

bool cable_checks_replies(const struct cable *cable)
{
    return !device_takes_any_rate(cable->device) &&
           (cable->device->real_timing || !cable->is_putting);
}

void cable_garble_reply(struct cable *cable, uint8_t *bytes, size_t count, const struct line *line)
{
    const struct line own = line_at(device_baud(cable->device));
    if (!cable_checks_replies(cable) || line_fits(line, own.baud))
        return;
    line_warn(cable->device, line, own.baud, cable_next_offset(cable));
    for (size_t i = 0; i < count && cable->device->real_timing; i++)
        bytes[i] = line_garble(bytes[i], &own, line);
}

bool cable_is_full(const struct cable *cable)
{
    return cable->backlog.length >= FULL_BACKLOG;
}

int64_t cable_next_offset(const struct cable *cable)
{
    const struct receiver *receiver = &cable->device->receiver;
    return receiver->offset + (receiver->arrives_at != NEVER) + (int64_t)cable->backlog.length;
}
