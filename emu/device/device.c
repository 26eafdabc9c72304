#include "emu/device/device.h"

#include "emu/device/diagnosis/diagnosis.h"
#include "emu/device/firmware.h"
#include "emu/device/keypad.h"
#include "emu/device/receiver.h"
#include "emu/device/transmitter.h"

/* Everything that is gone without power. */
static void forget(struct device *device)
{
    device->settings = device->memory.settings;
    screen_init(&device->screen, device->model);
    decoder_init(&device->decoder, device->model);
    device->light_off_at = device->backpack.splash_until = NEVER;
    device->receiver = (struct receiver){.offset = device->receiver.offset, .arrives_at = NEVER};
    device->transmitter = (struct transmitter){.sent_at = NEVER};
    diagnose_strayed_query(device, 0);
    hints_restart(device);
    keypad_restart(device);
    for (int i = 0; i < device->bus.count; i++)
        ds18b20_power_up(&device->bus.sensors[i]);
}

void device_init(struct device *device, const struct device_options *options,
                 const struct memory *memory)
{
    diagnosis_clear_device(device);
    device->model = options->model;
    device->font = options->font;
    device->real_timing = options->real_timing;
    device->jumpers = options->jumpers;
    device->quirks = options->quirks;
    device->version = options->version;
    device->bus = options->bus;
    if (memory)
        device->memory = *memory;
    else
        memory_init(&device->memory, device->model);
    struct problem unused; /* the options have been checked */
    apply_presets(options, &device->memory, &unused);
    device_set_power(device, true);
}

void device_set_power(struct device *device, bool on)
{
    if (device->powered == on)
        return;
    if (!on)
        diagnose_end(device, "the power went off");
    device->powered = on;
    forget(device);
    if (on)
        firmware_start(device);
    device_emit(device, &(struct event){.kind = EVENT_POWER});
}

void device_set_jumper(struct device *device, unsigned jumper, bool on)
{
    device->jumpers = on ? device->jumpers | jumper : device->jumpers & ~jumper;
}

void device_set_stalled(struct device *device, bool stalled)
{
    device->receiver.stalled = stalled;
    receiver_work(device);
}

void device_end_input(struct device *device)
{
    diagnose_end(device, "the input ended");
}

int64_t device_next_time(const struct device *device)
{
    const int64_t lines = earlier(receiver_next_time(device), device->transmitter.sent_at);
    return earlier(earlier(lines, earlier(device->backpack.splash_until,
                                          device->diagnosis.habits.replaced.due)),
                   earlier(device->light_off_at, device->keypad.next_due));
}

bool device_is_busy(const struct device *device)
{
    return receiver_next_time(device) != NEVER || device->transmitter.sent_at != NEVER;
}

static void do_what_is_due(struct device *device)
{
    if (device->light_off_at <= device->now) {
        device->settings.light = false;
        device->light_off_at = NEVER;
    }
    if (device->backpack.splash_until <= device->now)
        backpack_end_splash(device);
    if (device->diagnosis.habits.replaced.due <= device->now)
        hints_judge_glyphs(device);
    transmitter_work(device);
    receiver_work(device);
    keypad_work(device);
}

size_t device_run(struct device *device, int64_t until, const uint8_t *bytes, size_t count)
{
    size_t taken = 0;
    for (;;) {
        if (taken < count)
            taken += receiver_offer(device, bytes + taken, count - taken);
        const int64_t next = device_next_time(device);
        if (next == NEVER || next > later(until, device->now))
            break;
        device->now = later(device->now, next);
        do_what_is_due(device);
    }
    device->now = later(device->now, until);
    return taken;
}
