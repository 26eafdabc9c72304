#include "emu/core/module/time.h"

static void run_and_film(struct module *module, int64_t device_time)
{
    module->changes += cable_run_device(&module->cable, device_time);
    module_send_replies(module);
    film_catch_up(&module->film);
}

/* Under real timing, a pause can fall due while the next byte is still on the line. Returns the
 * device's time at which the camera must look for that, or NEVER. */
static int64_t next_look(const struct module *module)
{
    if (!module->film.device || !module->device.real_timing)
        return NEVER;
    const int64_t due = module_device_time(module, camera_due(&module->film.camera));
    return due > module->device.now ? due : NEVER;
}

void module_run_to_device_time(struct module *module, int64_t device_time)
{
    while (next_look(module) < device_time)
        run_and_film(module, next_look(module));
    run_and_film(module, device_time);
}

void module_set_clock(struct module *module, enum clock_mode clock)
{
    module_sync(module);
    module->clock = clock;
    module->film.camera.oversleep =
        clock == ON_SCENARIOS_CLOCK ? OVERSLEEP_ON_SCENARIOS_CLOCK : OVERSLEEP_ON_MACHINES_CLOCK;
    module->device.diagnosis.pace.is_seen = module_is_live(module);
    module->ahead_of_machine = module->device.now - machine_now().since_boot;
    if (!module_is_live(module) && module->cable.has_had_host)
        module->film.hosted_until = film_moment(&module->film);
}

void module_sync(struct module *module)
{
    int64_t now = module->device.now;
    if (module_follows_machine(module)) {
        /* An I2C transaction puts the device ahead; the clock then goes on from there. */
        const int64_t real = machine_now().since_boot;
        module->ahead_of_machine = later(module->ahead_of_machine, now - real);
        now = real + module->ahead_of_machine;
    }
    module_run_to_device_time(module, now);
}

void module_run_to_next_event(struct module *module)
{
    module_run_to_device_time(module, device_next_time(&module->device));
}

void module_run_until_idle(struct module *module)
{
    while (module_is_busy(module))
        module_run_to_next_event(module);
    module_sync(module);
}

void module_advance(struct module *module, int64_t duration)
{
    module_sync(module);
    duration = earlier(duration, END_OF_TIME - module->device.now);
    module->film.jumped += module_is_live(module) ? duration : 0;
    module_run_to_device_time(module, module->device.now + duration);
    module_sync(module);
}

int64_t module_next_event(const struct module *module)
{
    const int64_t next = device_next_time(&module->device);
    return next == NEVER ? NEVER : next - module_jumped_time(module);
}

struct machine_time module_deadline(const struct module *module)
{
    return module->eeprom ? module->eeprom->due : NO_DEADLINE;
}

int64_t module_jumped_time(const struct module *module)
{
    return module->film.jumped;
}

int64_t module_device_time(const struct module *module, int64_t time)
{
    return later(earlier(time, END_OF_TIME) + module_jumped_time(module), module->device.now);
}

struct machine_time module_machine_time(const struct module *module, int64_t time)
{
    if (time == NEVER)
        return NO_DEADLINE;
    return (struct machine_time){time + module_jumped_time(module) - module->ahead_of_machine};
}

void module_tend(struct module *module)
{
    module_sync(module);
    if (module->eeprom && has_come(module->eeprom->due))
        module_make_durable(module);
}
