/* The server's side of Telnet's COM port option (RFC 2217, over RFC 854 and 856), as a filter that
 * owns no descriptor. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/core/port/line.h"

enum telnet_state { IN_DATA, AFTER_IAC, AFTER_VERB, IN_SUBOPTION, AFTER_SUBOPTION_IAC };
enum option_state { OPTION_OFF, OPTION_ASKED, OPTION_ON };
enum { TELNET_OPTIONS = 3, CONTROL_GROUPS = 5 };

enum purge { PURGE_FROM_MODULE = 1, PURGE_TO_MODULE = 2 };

struct rfc2217 {
    struct line line;
    bool suspended; /* the client has asked us to hold our data */
    unsigned purge; /* the queues that it wants emptied; the caller clears this */
    enum telnet_state state;
    uint8_t verb;
    uint8_t suboption[8];
    size_t suboption_length; /* counts on past the room for it */
    enum option_state ours[TELNET_OPTIONS], theirs[TELNET_OPTIONS];
    uint8_t controls[CONTROL_GROUPS];
    uint8_t modem_mask;
    bool after_return;
};

/* Begins with a port at `baud`, and adds the server's opening to `answers`. */
void rfc2217_start(struct rfc2217 *telnet, int baud, struct buffer *answers);

/* Adds the serial bytes to `data`. It stops before any command that follows data, so that all of
 * `data` was sent with `telnet->line` as it is on return. Returns how many bytes it used. */
size_t rfc2217_read(struct rfc2217 *telnet, const uint8_t *bytes, size_t count, struct buffer *data,
                    struct buffer *answers);

void rfc2217_escape(const uint8_t *bytes, size_t count, struct buffer *out);
