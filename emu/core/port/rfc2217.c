#include "emu/core/port/rfc2217.h"

#include <limits.h>
#include <string.h>

enum { SE = 240, SB = 250, WILL, WONT, DO, DONT, IAC };
enum { BINARY = 0, SUPPRESS_GO_AHEAD = 3, COM_PORT = 44 };

enum request {
    SIGNATURE,
    SET_BAUDRATE,
    SET_DATASIZE,
    SET_PARITY,
    SET_STOPSIZE,
    SET_CONTROL,
    NOTIFY_LINESTATE,
    NOTIFY_MODEMSTATE,
    FLOWCONTROL_SUSPEND,
    FLOWCONTROL_RESUME,
    SET_LINESTATE_MASK,
    SET_MODEMSTATE_MASK,
    PURGE_DATA,
    FROM_SERVER = 100,
};

enum { CTS_DSR_AND_CARRIER = 0xB0, LONGEST_SUBOPTION = 256, HARDWARE_FLOW_CONTROL = 3 };

static const uint8_t options[TELNET_OPTIONS] = {BINARY, SUPPRESS_GO_AHEAD, COM_PORT};
static const char parities[] = "NOEMS";

void rfc2217_escape(const uint8_t *bytes, size_t count, struct buffer *out)
{
    for (size_t i = 0; i < count; i++) {
        buffer_add_byte(out, bytes[i]);
        if (bytes[i] == IAC)
            buffer_add_byte(out, IAC);
    }
}

static void send_verb(struct buffer *answers, uint8_t verb, uint8_t option)
{
    buffer_add(answers, (const uint8_t[]){IAC, verb, option}, 3);
}

static void answer(struct buffer *answers, enum request request, const void *value, size_t length)
{
    buffer_add(answers, (const uint8_t[]){IAC, SB, COM_PORT, (uint8_t)(FROM_SERVER + request)}, 4);
    rfc2217_escape(value, length, answers);
    buffer_add(answers, (const uint8_t[]){IAC, SE}, 2);
}

static void answer_byte(struct buffer *answers, enum request request, int value)
{
    answer(answers, request, &(uint8_t){(uint8_t)value}, 1);
}

void rfc2217_start(struct rfc2217 *telnet, int baud, struct buffer *answers)
{
    /* No flow control either way, no break, DTR and RTS on. */
    *telnet = (struct rfc2217){
        .line = line_at(baud), .controls = {1, 6, 8, 11, 14}, .modem_mask = UINT8_MAX};
    telnet->ours[0] = telnet->theirs[0] = OPTION_ASKED;
    send_verb(answers, WILL, BINARY);
    send_verb(answers, DO, BINARY);
}

/* Only a change of state is answered, which is what keeps two peers from answering for ever. */
static void negotiate(struct rfc2217 *telnet, uint8_t option, struct buffer *answers)
{
    const bool about_us = telnet->verb == DO || telnet->verb == DONT;
    const bool wanted = telnet->verb == DO || telnet->verb == WILL;
    const uint8_t refusal = about_us ? WONT : DONT;
    const uint8_t *known = memchr(options, option, sizeof options);
    if (!known) {
        if (wanted)
            send_verb(answers, refusal, option);
        return;
    }
    enum option_state *state = &(about_us ? telnet->ours : telnet->theirs)[known - options];
    const enum option_state before = *state;
    *state = wanted ? OPTION_ON : OPTION_OFF;
    if (before == OPTION_ASKED || before == *state)
        return;
    send_verb(answers, wanted ? (about_us ? WILL : DO) : refusal, option);
    if (wanted && option == COM_PORT && !about_us)
        answer_byte(answers, NOTIFY_MODEMSTATE, CTS_DSR_AND_CARRIER & telnet->modem_mask);
}

static void set_baud(struct rfc2217 *telnet, const uint8_t value[4], struct buffer *answers)
{
    uint32_t baud = 0;
    for (int i = 0; i < 4; i++)
        baud = baud << 8 | value[i];
    if (baud > 0 && baud <= INT_MAX)
        telnet->line.baud = (int)baud;
    uint8_t in_force[4];
    for (int i = 0; i < 4; i++)
        in_force[i] = (uint8_t)(telnet->line.baud >> (24 - 8 * i));
    answer(answers, SET_BAUDRATE, in_force, sizeof in_force);
}

/* The values fall into groups, and the first of each group asks for that group's setting. */
static void set_control(struct rfc2217 *telnet, uint8_t value, struct buffer *answers)
{
    static const uint8_t group_of[] = {0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 0, 4, 0};
    static const uint8_t questions[CONTROL_GROUPS] = {0, 4, 7, 10, 13};
    if (value >= sizeof group_of)
        return;
    const int group = group_of[value];
    if (value != questions[group])
        telnet->controls[group] = value;
    telnet->line.flags = telnet->controls[0] == HARDWARE_FLOW_CONTROL ? LINE_WAITS_FOR_CTS : 0;
    answer_byte(answers, SET_CONTROL, telnet->controls[group]);
}

/* A value of 0, or one that is not defined, is answered with the setting in force. */
static void obey_byte_request(struct rfc2217 *telnet, enum request request, uint8_t value,
                              struct buffer *answers)
{
    struct line *line = &telnet->line;
    if (request == SET_DATASIZE) {
        line->data_bits = value >= 5 && value <= 8 ? value : line->data_bits;
        answer_byte(answers, request, line->data_bits);
    } else if (request == SET_PARITY) {
        if (value >= 1 && value < sizeof parities)
            line->parity = parities[value - 1];
        answer_byte(answers, request, (int)(strchr(parities, line->parity) - parities) + 1);
    } else if (request == SET_STOPSIZE) {
        line->stop_bits = value >= 1 && value <= 3 ? (enum stop_bits)value : line->stop_bits;
        answer_byte(answers, request, (int)line->stop_bits);
    } else if (request == SET_CONTROL) {
        set_control(telnet, value, answers);
    } else if (request >= SET_LINESTATE_MASK && request <= PURGE_DATA) {
        telnet->purge |= request == PURGE_DATA ? value : 0;
        telnet->modem_mask = request == SET_MODEMSTATE_MASK ? value : telnet->modem_mask;
        answer_byte(answers, request, value);
    }
}

static void obey_suboption(struct rfc2217 *telnet, struct buffer *answers)
{
    if (telnet->suboption_length < 2 || telnet->suboption[0] != COM_PORT)
        return;
    const enum request request = telnet->suboption[1];
    const size_t length = telnet->suboption_length - 2;
    if (request == SIGNATURE && length == 0)
        answer(answers, SIGNATURE, "orbemu", strlen("orbemu"));
    else if (request == SET_BAUDRATE && length == 4)
        set_baud(telnet, telnet->suboption + 2, answers);
    else if (request == NOTIFY_MODEMSTATE)
        answer_byte(answers, request, CTS_DSR_AND_CARRIER & telnet->modem_mask);
    else if (request == FLOWCONTROL_SUSPEND || request == FLOWCONTROL_RESUME)
        telnet->suspended = request == FLOWCONTROL_SUSPEND;
    else if (length == 1)
        obey_byte_request(telnet, request, telnet->suboption[2], answers);
}

/* One that never ends is abandoned, and what follows is data again. */
static void extend_suboption(struct rfc2217 *telnet, uint8_t byte)
{
    if (telnet->suboption_length < sizeof telnet->suboption)
        telnet->suboption[telnet->suboption_length] = byte;
    telnet->state = ++telnet->suboption_length < LONGEST_SUBOPTION ? IN_SUBOPTION : IN_DATA;
}

static void read_command(struct rfc2217 *telnet, uint8_t byte)
{
    telnet->verb = byte;
    telnet->suboption_length = 0;
    telnet->state = byte == SB ? IN_SUBOPTION : byte >= WILL ? AFTER_VERB : IN_DATA;
}

/* A client that has refused binary mode sends a bare return as 0D 00. */
static void read_data(struct rfc2217 *telnet, uint8_t byte, struct buffer *data)
{
    if (byte != 0 || !telnet->after_return || telnet->theirs[0] != OPTION_OFF)
        buffer_add_byte(data, byte);
    telnet->after_return = byte == '\r';
    telnet->state = IN_DATA;
}

static void read_byte(struct rfc2217 *telnet, uint8_t byte, struct buffer *data,
                      struct buffer *answers)
{
    const enum telnet_state state = telnet->state;
    if (byte == IAC && (state == IN_DATA || state == IN_SUBOPTION)) {
        telnet->state = state == IN_DATA ? AFTER_IAC : AFTER_SUBOPTION_IAC;
    } else if (state == IN_DATA || (state == AFTER_IAC && byte == IAC)) {
        read_data(telnet, byte, data);
    } else if (state == IN_SUBOPTION || (state == AFTER_SUBOPTION_IAC && byte == IAC)) {
        extend_suboption(telnet, byte);
    } else if (state == AFTER_VERB) {
        negotiate(telnet, byte, answers);
        telnet->state = IN_DATA;
    } else {
        if (state == AFTER_SUBOPTION_IAC && byte == SE)
            obey_suboption(telnet, answers);
        read_command(telnet, byte);
    }
}

size_t rfc2217_read(struct rfc2217 *telnet, const uint8_t *bytes, size_t count, struct buffer *data,
                    struct buffer *answers)
{
    size_t used = 0;
    while (used < count && !(data->length && telnet->state == IN_SUBOPTION))
        read_byte(telnet, bytes[used++], data, answers);
    return used;
}
