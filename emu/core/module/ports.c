#include "emu/core/module/ports.h"

#include "emu/core/module/time.h"
#include "emu/device/state.h"

enum { MOST_READS = 64 };

#define LONGEST_READING (50 * MILLISECOND)
#define FLOOD_MEMORY (1 * SECOND)

static bool add_port(struct module *module, struct port port)
{
    module->ports[module->port_count++] = (struct open_port){port, AT_ONCE};
    return true;
}

bool module_open_pty(struct module *module, struct loop *loop, const char *link,
                     struct problem *problem)
{
    module->pty = (struct pty){&module->cable, loop, .starts_cold = module->setup->cold_port};
    return pty_open(&module->pty, link, problem) && add_port(module, pty_as_port(&module->pty));
}

bool module_open_tcp(struct module *module, struct loop *loop, const char *where,
                     struct problem *problem)
{
    module->tcp = (struct tcp_port){&module->cable, loop, .speaks_telnet = false};
    return tcp_open(&module->tcp, where, problem) && add_port(module, tcp_as_port(&module->tcp));
}

bool module_open_rfc2217(struct module *module, struct loop *loop, const char *where,
                         struct problem *problem)
{
    module->rfc2217 = (struct tcp_port){&module->cable, loop, .speaks_telnet = true};
    return tcp_open(&module->rfc2217, where, problem) &&
           add_port(module, tcp_as_port(&module->rfc2217));
}

bool module_open_serial(struct module *module, struct loop *loop, const char *path,
                        struct problem *problem)
{
    module->serial = (struct serial_port){&module->cable, loop, .path = path};
    return serial_open(&module->serial, problem) &&
           add_port(module, serial_as_port(&module->serial));
}

void module_set_plugged(struct module *module, bool plugged)
{
    if (plugged != module->cable.is_unplugged)
        return;
    module_read_ports(module);
    module->cable.is_unplugged = !plugged;
    if (model_is_usb(module->device.model))
        device_set_power(&module->device, plugged);
    pty_follow_cable(&module->pty);
    module_tend_ports(module);
}

void module_tend_ports(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        module->ports[i].port.tend(module->ports[i].port.context);
}

/* A pty holds some 20 KB, so it is emptied even on a machine too busy for the time limit. A host
 * that outlasts the limit is flooding, and for a while steps do not wait for it. */
static void read_until_empty(const struct cable *cable, struct open_port *open)
{
    const bool is_flooding = !has_come(open->floods_until);
    const struct machine_time limit = machine_time_in(LONGEST_READING);
    const int64_t enough = cable_next_offset(cable) + READ_SIZE;
    for (int reads = 0; !cable_is_full(cable); reads++) {
        if (!open->port.read(open->port.context)) {
            open->floods_until = AT_ONCE;
            return;
        }
        if (is_flooding)
            return;
        if ((cable_next_offset(cable) > enough || reads > MOST_READS) && has_come(limit)) {
            open->floods_until = machine_time_in(FLOOD_MEMORY);
            return;
        }
    }
}

void module_read_ports(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        read_until_empty(&module->cable, &module->ports[i]);
    module_sync(module);
}

void module_read_last_bytes(struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        module->ports[i].floods_until = AT_ONCE;
    module_read_ports(module);
    if (cable_is_full(&module->cable)) { /* what is left is no more than a pty holds */
        module_run_until_idle(module);
        module_read_ports(module);
    }
}

bool module_has_host(const struct module *module)
{
    for (int i = 0; i < module->port_count; i++)
        if (module->ports[i].port.has_host(module->ports[i].port.context))
            return true;
    return false;
}

static int64_t count_unread(struct module *module)
{
    const struct device *device = &module->device;
    int64_t debouncing = 0;
    for (const struct key *key = device->keypad.keys; key < device->keypad.keys + MAX_KEYS; key++)
        debouncing += key->held && !key->counted && key->due != NEVER;
    return debouncing + device->keypad.fill + device->transmitter.fill +
           device->transmitter.i2c_fill + (int64_t)module->replies.outgoing.length +
           pty_finish_delivery(&module->pty) + tcp_count_unread(&module->tcp);
}

void module_follow_keys(struct module *module)
{
    struct film *film = &module->film;
    if (actions_await_keys(&film->actions))
        actions_take_keys(&film->actions, count_unread(module), film_moment(film));
}

void module_follow_host(struct module *module)
{
    struct film *film = &module->film;
    film->circumstances.is_live = module_is_live(module);
    film->circumstances.has_host = module_has_host(module);
    if (module_is_live(module) && (module->cable.has_had_host || film->circumstances.has_host))
        film->hosted_until = NO_MOMENT;
    film_note_state(film);
}
