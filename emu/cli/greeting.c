#include "emu/cli/greeting.h"

#include <errno.h>
#include <stdio.h>

#include "emu/core/language/scanner.h"
#include "emu/core/report/snapshot.h"
#include "emu/device/state.h"

static json_t *path_or_null(const char *path)
{
    return path ? json_from_text(path) : json_null();
}

static json_t *port_or_null(const struct tcp_port *tcp)
{
    return tcp->cable ? json_integer(tcp->number) : json_null();
}

void greet_program(const struct session *session)
{
    const struct module *module = &session->module;
    struct buffer line = {0};
    const struct driver *driver = &session->control.driver;
    json_t *ready =
        json_pack("{ss so so so so}", "event", "ready", "pty", path_or_null(pty_path(&module->pty)),
                  "tcp", port_or_null(&module->tcp), "rfc2217", port_or_null(&module->rfc2217),
                  "control", path_or_null(session->control.path));
    if (session->control.driving)
        json_object_update_new(
            ready, json_pack("{so si}", "tmp", json_from_text(driver->surroundings.tmp.path),
                             "spare_port", driver->surroundings.spare_port.number));
    add_json_line(&line, ready);
    fputs(buffer_text(&line), stdout);
    fflush(stdout);
    buffer_free(&line);
}

void greet_person(const struct session *session)
{
    const struct module *module = &session->module;
    const char *pty = pty_path(&module->pty);
    struct buffer text = {0};
    struct buffer safe = {0};
    buffer_printf(&text, "The %s is ready, at %d baud. Ctrl-C ends it.\n",
                  module->device.model->name, device_baud(&module->device));
    if (pty)
        buffer_printf(&text, "  serial port  %s\n", pty);
    if (module->serial.cable)
        buffer_printf(&text, "  on the wire  %s\n", module->serial.path);
    if (module->tcp.cable)
        buffer_printf(&text, "  TCP port     %d\n", module->tcp.number);
    if (module->rfc2217.cable)
        buffer_printf(&text, "  RFC 2217     %d\n", module->rfc2217.number);
    buffer_printf(&text, "  control      %s\nTry, from another terminal:\n", session->control.path);
    if (pty) {
        buffer_add_text(&text, "  printf '\\376XHello' > ");
        add_quoted_word(&text, pty);
        buffer_add_byte(&text, '\n');
    }
    buffer_printf(&text, "  %s ctl ", program_invocation_name);
    add_quoted_word(&text, session->control.path);
    buffer_add_text(&text, " screen\n");
    buffer_add_printable(&safe, text.bytes, text.length);
    fputs(buffer_text(&safe), stdout);
    fflush(stdout);
    buffer_free(&text);
    buffer_free(&safe);
}
