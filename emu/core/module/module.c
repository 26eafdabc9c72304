#include "emu/core/module/module.h"

#include <string.h>

#include "emu/core/module/time.h"

void module_make_durable(struct module *module)
{
    if (module->eeprom)
        eeprom_file_flush(module->eeprom, &module->device.memory);
}

/* A host that has an answer may rely on every save that came before its question. */
void module_send_replies(struct module *module)
{
    struct buffer *outgoing = &module->replies.outgoing;
    if (outgoing->length == 0)
        return;
    module_make_durable(module);
    for (int i = 0; i < module->port_count && !module->cable.is_unplugged; i++) {
        const struct port *port = &module->ports[i].port;
        port->write(port->context, outgoing->bytes, outgoing->length);
    }
    buffer_truncate(outgoing, 0);
}

static void note_reply(struct module *module, const struct event *event)
{
    struct replies *replies = &module->replies;
    replies->byte_count += (int64_t)event->length;
    buffer_add_within(&replies->latest, event->bytes, event->length, KEPT_REPLIES);
    if (event->kind == EVENT_SENT && module->port_count)
        buffer_add(&replies->outgoing, event->bytes, event->length);
    if (replies->outgoing.length >= READ_SIZE)
        module_send_replies(module);
}

static void note_save(struct module *module)
{
    if (!module->eeprom || !is_no_deadline(module->eeprom->due))
        return;
    module_send_replies(module); /* answers from before the save need not wait for the disk */
    eeprom_file_schedule(module->eeprom);
}

static void hear_device(void *context, const struct event *event)
{
    struct module *module = context;
    film_hear(&module->film, event);
    if (event->kind == EVENT_RECEIVED)
        cable_check_rate(&module->cable, event->offset);
    else if (event->kind == EVENT_SAVED)
        note_save(module);
    else if (event->kind == EVENT_SENT || event->kind == EVENT_I2C_READ)
        note_reply(module, event);
    for (int i = 0; i < module->observer_count; i++)
        module->observers[i].hear(module->observers[i].context, event);
}

static void catch_up(void *context)
{
    module_sync(context);
}

static void hear_host(void *context, const uint8_t *bytes, size_t count)
{
    struct module *module = context;
    module->changes++;
    film_hear_host(&module->film, bytes, count);
    for (int i = 0; i < module->observer_count; i++)
        if (module->observers[i].hear_host)
            module->observers[i].hear_host(module->observers[i].context, bytes, count);
}

static void forget_host_bytes(void *context, size_t count)
{
    struct module *module = context;
    film_forget_host_bytes(&module->film, count);
}

void module_init(struct module *module, const struct setup *setup, const struct memory *memory)
{
    memset((char *)module + sizeof module->device, 0, sizeof *module - sizeof module->device);
    module->setup = setup;
    device_init(&module->device, &setup->device, memory);
    module->device.listener = (struct listener){hear_device, module, true};
    module->cable.device = &module->device;
    module->cable.listener =
        (struct cable_listener){module, catch_up, hear_host, forget_host_bytes};
    film_start(&module->film, &module->device, FILM_SHORT);
}

void module_free(struct module *module)
{
    pty_close(&module->pty);
    tcp_close(&module->tcp);
    tcp_close(&module->rfc2217);
    serial_close(&module->serial);
    film_free(&module->film);
    cable_free(&module->cable);
    buffer_free(&module->replies.outgoing);
    buffer_free(&module->replies.latest);
}

void module_keep_memory(struct module *module, struct eeprom_file *file)
{
    module->eeprom = file;
    if (module->setup->device.preset_count)
        eeprom_file_schedule(file);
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
