/* The virtual serial port. With no host the master reports a hang-up without end, so it is then
 * watched for edges alone; and since a wire keeps nothing, what a host left unread is thrown away
 * when it goes. */
#pragma once

#include "emu/base/loop.h"
#include "emu/core/port/cable.h"
#include "emu/core/port/link.h"
#include "emu/core/port/port.h"
#include "emu/core/port/tty.h"

/* A zeroed one is closed. To open it, set the first three and zero the rest. */
struct pty {
    struct cable *cable;
    struct loop *loop;
    bool starts_cold; /* with the settings that a real port has after boot */
    struct watch master, opens;
    struct link link;
    char device[32], first_device[32];
    int placeholder; /* keeps its number while it is unplugged; or 0 */
    struct tty last_look;
    struct port_state *state; /* NULL until it is shared */
    char *shared_link;
    int64_t bytes_read;
    int64_t unheard; /* bytes that the module sent with no host there */
    bool attached;
    bool own_hang_up; /* the next hang-up comes from our own look at the other end */
};

/* `link` may be NULL. */
bool pty_open(struct pty *pty, const char *link, struct problem *problem);
struct port pty_as_port(struct pty *pty);
void pty_close(struct pty *pty);

/* Goes or comes back, as the cable is unplugged or plugged in. */
void pty_follow_cable(struct pty *pty);

/* What hosts should open; NULL if the pty is closed. */
const char *pty_path(const struct pty *pty);

/* Puts the files in `folder` that make it a true port for a host with our library. */
bool pty_share(struct pty *pty, const char *folder, struct problem *problem);

/* Reads all that has been written, unless the cable is full, and notices a host that has left. */
bool pty_catch_up(struct pty *pty);

/* From now on a host that opens the port counts as activity even if it writes nothing. It takes
 * one of the user's few inotify instances, so it is done only when someone is looking. */
void pty_notice_opens(struct pty *pty);

/* Returns once the bytes that we have written are there for the host to read, and says how many of
 * them it has not read yet. */
int pty_finish_delivery(struct pty *pty);

/* For any pty whose receiving end we may not poll. The pause makes delivery likely, not certain. */
void pty_pause_for_delivery(void);
