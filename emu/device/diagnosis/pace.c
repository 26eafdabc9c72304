/* Hosts that are faster than a module. An emulator that keeps up would hide it. */
#include "emu/device/diagnosis/hints.h"

#include "emu/device/receiver.h"
#include "emu/device/state.h"

#define OVERLOAD_PERIOD (300 * MILLISECOND)
#define TOLERATED_PERCENT 105.0
#define FAN_PAUSE (2 * SECOND)

enum { OVERLOADED_PERIODS = 3 };

/* One burst is no overload, however large: the line catches up. */
void pace_see_write(struct device *device, size_t count)
{
    struct pace *pace = &device->diagnosis.pace;
    const int64_t period = device->now - pace->overload.since;
    if (period >= OVERLOAD_PERIOD) {
        const double carried = (double)period / (double)device_byte_time(device);
        const double percent = 100 * (double)pace->overload.bytes / carried;
        pace->overload.in_a_row = percent > TOLERATED_PERCENT ? pace->overload.in_a_row + 1 : 0;
        if (pace->overload.in_a_row >= OVERLOADED_PERIODS && !device_takes_any_rate(device))
            warning_say(
                warnings_raise(&device->hints, HINT_LINE_OVERLOAD, 0, device->receiver.offset),
                "The host keeps sending about %.0f bytes a second, %.1f times the %d that %d baud "
                "carries, so a module falls further and further behind. Send only what has "
                "changed, send less often, or wait with tcdrain.",
                (double)pace->overload.bytes * SECOND / (double)period, percent / 100,
                device_baud(device) / 10, device_baud(device));
        pace->overload.since = device->now;
        pace->overload.bytes = 0;
    }
    pace->overload.bytes += (int64_t)count;
}

/* A real line would have slowed such a host down. */
void pace_see_wait(struct device *device)
{
    device->diagnosis.pace.overload.bytes = 0;
}

/* Follows the real buffer roughly: its bytes leave it evenly as the work is done. */
void pace_see_byte(struct device *device, int64_t offset, bool is_saved)
{
    struct pace *pace = &device->diagnosis.pace;
    const int64_t start = later(pace->saving.line_time, device->now);
    const int64_t left = later(pace->saving.work - (start - pace->saving.line_time), 0);
    const double waiting =
        1 + (left ? pace->saving.waiting * (double)left / (double)pace->saving.work : 0);
    const int64_t work = left + (is_saved ? SAVED_BYTE_COST : 0);
    pace->saving.line_time = start + device_byte_time(device);
    pace->saving.work = later(work - (pace->saving.line_time - start), 0);
    pace->saving.waiting = work ? waiting * (double)pace->saving.work / (double)work : 0;
    if (pace->saving.waiting <= device_buffer_size(device) || device->receiver.flow_control ||
        device_takes_any_rate(device))
        return;
    pace->saving.work = 0;
    warning_say(warnings_raise(&device->hints, HINT_SAVES_UNPACED, 0, offset),
                "Bytes that must be saved came without pauses. We infer that a module takes about "
                "10 ms for "
                "each, so its %d-byte buffer would overflow here and lose some. Pause that long "
                "for each saved byte; --timing real shows the damage.",
                device_buffer_size(device));
}

/* The pause between the bytes of one transaction depends on the bus's clock, which we cannot see.
 */
void pace_see_i2c(struct device *device, bool is_read, int64_t began_at)
{
    struct pace *pace = &device->diagnosis.pace;
    const int64_t needed = is_read ? 3 * MILLISECOND : 375 * MICROSECOND;
    const int64_t pause = began_at - (pace->i2c_ended_at[is_read] - 1);
    if (pace->is_seen && device->model->firmware->limits_i2c && pace->i2c_ended_at[is_read] &&
        pause < needed)
        warning_say(
            warnings_raise(&device->hints, HINT_I2C_UNPACED, is_read, device->receiver.offset),
            "An I2C %s came %d us after the one before. The manual asks for %d us, and a module "
            "may miss bytes that come sooner. Pause that long, and 625 us between bytes.",
            is_read ? "read" : "write", (int)(pause / MICROSECOND), (int)(needed / MICROSECOND));
    pace->i2c_ended_at[is_read] = device->now + 1;
}

void pace_see_fan(struct device *device, int fan)
{
    int64_t *read_at = &device->diagnosis.pace.fan_read_at[fan];
    if (*read_at && device->now - (*read_at - 1) < FAN_PAUSE)
        warning_say(warnings_raise(&device->hints, HINT_FAN_UNPACED, 0, device->item_offset),
                    "FE C1 asked for fan %d again within 2 s. orbemu answers rightly, but a "
                    "module's answer is then erratic. Ask for each fan every 2 s at most.",
                    fan + 1);
    *read_at = device->now + 1;
}
