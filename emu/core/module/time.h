/* Moves a module's time, and is the one place that converts between the three clocks.
 *
 * - The device's time counts from its making. The programs' clock page follows it.
 * - The scenario's time is that of the film, the steps and the scheduler. It is the device's, less
 *   the jumps that `advance` makes while a host runs, so that a jump uses up no `within`.
 * - The machine's time is real time. It has a type of its own, so it cannot be mixed with those. */
#pragma once

#include "emu/core/module/module.h"

void module_set_clock(struct module *module, enum clock_mode clock);

/* Brings the device up to the present, and sends the hosts what it has said. Call it before and
 * after acting on the device directly. */
void module_sync(struct module *module);

void module_run_to_device_time(struct module *module, int64_t device_time);

/* Moves the time on to the device's next event, of which there must be one. */
void module_run_to_next_event(struct module *module);

/* Moves the time on until the device has dealt with all that it was sent. */
void module_run_until_idle(struct module *module);

/* Jumps ahead, on any clock. */
void module_advance(struct module *module, int64_t duration);

/* A live module needs module_tend by both of these times. The first is the scenario's, or NEVER. */
int64_t module_next_event(const struct module *module);
struct machine_time module_deadline(const struct module *module);
void module_tend(struct module *module);

/* When the scenario's `time` will have come, if the module stays on the machine's clock. */
struct machine_time module_machine_time(const struct module *module, int64_t time);

/* The device's time that goes with the scenario's `time`, or its present time if that is later. */
int64_t module_device_time(const struct module *module, int64_t time);

/* How much time has been jumped over while a host ran. */
int64_t module_jumped_time(const struct module *module);
