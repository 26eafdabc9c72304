/* Opens a module's ports, and takes in what the hosts have written to them. */
#pragma once

#include "emu/core/module/module.h"

/* `link` may be NULL. */
bool module_open_pty(struct module *module, struct loop *loop, const char *link,
                     struct problem *problem);
bool module_open_tcp(struct module *module, struct loop *loop, const char *where,
                     struct problem *problem);
bool module_open_rfc2217(struct module *module, struct loop *loop, const char *where,
                         struct problem *problem);
bool module_open_serial(struct module *module, struct loop *loop, const char *path,
                        struct problem *problem);

/* Pulls the cable, or puts it back. */
void module_set_plugged(struct module *module, bool plugged);

/* Call before waiting for events. */
void module_tend_ports(struct module *module);

/* Takes in all that the hosts have written so far, unless one of them never stops. */
void module_read_ports(struct module *module);

/* For a host that has ended: takes in all that it left, moving time on if the line needs it. */
void module_read_last_bytes(struct module *module);

bool module_has_host(const struct module *module);

/* Tells the film whether there is a host, and how many of the keys it has taken. Both cost system
 * calls, so they are looked at only when a step may need them. */
void module_follow_host(struct module *module);
void module_follow_keys(struct module *module);
