#include "emu/device/receiver.h"

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/firmware.h"
#include "emu/device/state.h"
#include "emu/device/transmitter.h"

/* The LCD controller's figures. */
#define BYTE_COST (37 * MICROSECOND)
#define CLEAR_COST (1520 * MICROSECOND)

static const uint8_t almost_full = 0xFE;
static const uint8_t almost_empty = 0xFF;

static void lose(struct device *device, uint8_t byte, int64_t offset)
{
    diagnose_overflow(device, byte, offset);
    device_emit(device,
                &(struct event){.kind = EVENT_LOST, .bytes = &byte, .length = 1, .offset = offset});
}

static void store(struct device *device, uint8_t byte, bool via_i2c)
{
    struct receiver *receiver = &device->receiver;
    const int64_t offset = receiver->offset++;
    if (receiver->fill < device_buffer_size(device))
        receiver->buffer[(receiver->first + receiver->fill++) % BUFFER_SIZE] =
            (struct buffered_byte){offset, byte, via_i2c};
    else
        lose(device, byte, offset);
    if (receiver->flow_control && !via_i2c && BUFFER_SIZE - receiver->fill <= receiver->full_mark) {
        receiver->almost_full = true;
        transmitter_reply(device, REPLY_TO_FULL_BUFFER, &almost_full, 1);
    }
}

static void process_next_byte(struct device *device)
{
    struct receiver *receiver = &device->receiver;
    const struct buffered_byte byte = receiver->buffer[receiver->first];
    receiver->first = (receiver->first + 1) % BUFFER_SIZE;
    receiver->fill--;
    if (receiver->almost_full && receiver->fill <= receiver->empty_mark) {
        receiver->almost_full = false;
        transmitter_reply(device, REPLY_TO_FULL_BUFFER, &almost_empty, 1);
    }
    const uint32_t slow_steps = device->screen.slow_steps;
    const bool saved = device->real_timing && firmware_will_save(device, byte.value);
    firmware_read(device, &byte.value, 1, byte.offset, byte.via_i2c);
    const int64_t cost = slow_steps == device->screen.slow_steps ? BYTE_COST : CLEAR_COST;
    if (device->real_timing)
        receiver->busy_until = device->now + (saved ? SAVED_BYTE_COST : cost);
}

static bool can_process(const struct device *device)
{
    return device->receiver.fill > 0 && !device->receiver.stalled && transmitter_has_room(device);
}

static void empty_buffer(struct device *device)
{
    while (can_process(device) && device->receiver.busy_until <= device->now)
        process_next_byte(device);
}

void receiver_accept(struct device *device, uint8_t byte, bool via_i2c)
{
    store(device, byte, via_i2c);
    empty_buffer(device);
}

void receiver_work(struct device *device)
{
    struct receiver *receiver = &device->receiver;
    empty_buffer(device);
    if (receiver->arrives_at <= device->now) {
        receiver->arrives_at = NEVER;
        receiver_accept(device, receiver->on_the_line, false);
    }
}

int64_t receiver_next_time(const struct device *device)
{
    const struct receiver *receiver = &device->receiver;
    return earlier(receiver->arrives_at, can_process(device) ? receiver->busy_until : NEVER);
}

/* True if a byte's stay in the buffer would leave no trace, so that it may skip the buffer. */
static bool buffer_is_transparent(const struct receiver *receiver)
{
    return !receiver->stalled &&
           !(receiver->flow_control && receiver->full_mark >= BUFFER_SIZE - 1);
}

static void take_at_once(struct device *device, const uint8_t *bytes, size_t count)
{
    struct receiver *receiver = &device->receiver;
    for (size_t at = 0; at < count;) {
        if (!buffer_is_transparent(receiver)) {
            receiver_accept(device, bytes[at++], false);
            continue;
        }
        const size_t used = firmware_read(device, bytes + at, count - at, receiver->offset, false);
        receiver->offset += (int64_t)used;
        at += used;
    }
}

size_t receiver_offer(struct device *device, const uint8_t *bytes, size_t count)
{
    struct receiver *receiver = &device->receiver;
    if (!device->powered) {
        receiver->offset += (int64_t)count;
        return count;
    }
    if ((device->jumpers & JUMPER_I2C) && receiver->arrives_at == NEVER)
        hints_see_serial(device);
    if (!device->real_timing) {
        take_at_once(device, bytes, count);
        return count;
    }
    /* USB holds the host back instead of losing its bytes. */
    if (receiver->arrives_at != NEVER ||
        (device_takes_any_rate(device) && receiver->fill == device_buffer_size(device)))
        return 0;
    receiver->on_the_line = bytes[0];
    receiver->arrives_at = device->now + device_byte_time(device);
    return 1;
}
