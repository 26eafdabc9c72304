#include "emu/device/transmitter.h"

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/state.h"

static void reply_over_i2c(struct device *device, int cause, const uint8_t *bytes, size_t count)
{
    struct transmitter *transmitter = &device->transmitter;
    size_t kept = 0;
    while (kept < count && transmitter->i2c_fill < I2C_BUFFER_SIZE)
        transmitter->i2c_buffer[transmitter->i2c_fill++] = bytes[kept++];
    diagnose_i2c_reply(device, cause, count - kept);
}

static void queue_on_line(struct device *device, const uint8_t *bytes, size_t count)
{
    struct transmitter *transmitter = &device->transmitter;
    if (transmitter->fill == 0)
        transmitter->sent_at = device->now + device_byte_time(device);
    for (size_t i = 0; i < count && transmitter->fill < TRANSMIT_SIZE; i++)
        transmitter->queue[(transmitter->first + transmitter->fill++) % TRANSMIT_SIZE] = bytes[i];
}

static void reply_over_serial(struct device *device, int cause, const uint8_t *bytes, size_t count)
{
    if (cause < REPLY_TO_KEY && device->item_via_i2c)
        diagnose_strayed_query(device, (uint8_t)cause);
    if (device->real_timing)
        queue_on_line(device, bytes, count);
    else
        device_emit(device, &(struct event){.kind = EVENT_SENT, .bytes = bytes, .length = count});
}

void transmitter_reply(struct device *device, int cause, const uint8_t *bytes, size_t count)
{
    if (cause < REPLY_TO_KEY)
        pace_see_wait(device);
    if (device->model->firmware->replies_via_ttl && !(device->jumpers & JUMPER_TTL))
        diagnose_no_transmitter(device, cause);
    else if (device->settings.replies_on_serial)
        reply_over_serial(device, cause, bytes, count);
    else
        reply_over_i2c(device, cause, bytes, count);
}

void transmitter_work(struct device *device)
{
    struct transmitter *transmitter = &device->transmitter;
    if (transmitter->sent_at > device->now)
        return;
    const uint8_t byte = transmitter->queue[transmitter->first];
    transmitter->first = (transmitter->first + 1) % TRANSMIT_SIZE;
    transmitter->sent_at = --transmitter->fill ? device->now + device_byte_time(device) : NEVER;
    device_emit(device, &(struct event){.kind = EVENT_SENT, .bytes = &byte, .length = 1});
}

bool transmitter_has_room(const struct device *device)
{
    return TRANSMIT_SIZE - device->transmitter.fill >= MAX_SENSORS * SEARCH_PACKET_SIZE;
}
