#include "tests/unit/support.h"

#include "emu/core/port/rfc2217.h"

static struct rfc2217 telnet;
static struct buffer data;
static struct buffer answers;

static const char *in_hex(const struct buffer *bytes)
{
    static struct buffer hex;
    buffer_truncate(&hex, 0);
    buffer_add_hex(&hex, bytes->bytes, bytes->length);
    return buffer_text(&hex);
}

static void start(void)
{
    rfc2217_start(&telnet, 19200, &answers);
    ck_assert_str_eq(in_hex(&answers), "FF FB 00 FF FD 00");
    buffer_truncate(&answers, 0);
}

/* A byte at a time, so that every escape is split across reads. */
static void receive(const char *hex)
{
    for (char *end = NULL; *hex; hex = end) {
        const uint8_t byte = (uint8_t)strtoul(hex, &end, 16);
        struct buffer more = {0};
        ck_assert_uint_eq(rfc2217_read(&telnet, &byte, 1, &more, &answers), 1);
        buffer_add(&data, more.bytes, more.length);
        buffer_free(&more);
    }
}

/* What the client sends, the server's answer, and the serial data in it. */
static const char *const exchanges[][3] = {
    {"41 FF FF 0D 00 FF F1 42", "", "41 FF 0D 00 42"},
    {"FF FD 00 FF FB 00", "", ""},
    {"FF FC 00 0D 00 00", "", "0D 00"},
    {"FF FB 2C FF FB 2C", "FF FD 2C FF FA 2C 6B B0 FF F0", ""},
    {"FF FD 01 FF FB 18 FF FE 01", "FF FC 01 FF FE 18", ""},
    {"FF FD 03 FF FE 03", "FF FB 03 FF FC 03", ""},
    {"FF FA 2C 01 00 00 00 00 FF F0", "FF FA 2C 65 00 00 4B 00 FF F0", ""},
    {"FF FA 2C 01 00 00 FF FF 01 FF F0", "FF FA 2C 65 00 00 FF FF 01 FF F0", ""},
    {"FF FA 2C 02 07 FF F0 FF FA 2C 02 09 FF F0", "FF FA 2C 66 07 FF F0 FF FA 2C 66 07 FF F0", ""},
    {"FF FA 2C 03 00 FF F0 FF FA 2C 03 03 FF F0", "FF FA 2C 67 01 FF F0 FF FA 2C 67 03 FF F0", ""},
    {"FF FA 2C 04 03 FF F0", "FF FA 2C 68 03 FF F0", ""},
    {"FF FA 2C 05 09 FF F0 FF FA 2C 05 07 FF F0", "FF FA 2C 69 09 FF F0 FF FA 2C 69 09 FF F0", ""},
    {"FF FA 2C 0B FF FF FF F0", "FF FA 2C 6F FF FF FF F0", ""},
    {"FF FA 2C 0C 03 FF F0", "FF FA 2C 70 03 FF F0", ""},
    {"FF FA 2C 00 FF F0", "FF FA 2C 64 6F 72 62 65 6D 75 FF F0", ""},
    {"FF FA 2C 01 25 80 FF F0 FF FA FF F0 FF FA 18 01 FF F0 41", "", "41"},
    {"FF FA 2C 02 07 FF FD 01 41", "FF FC 01", "41"},
};

START_TEST(the_server_answers_as_the_rfc_says)
{
    start();
    receive(exchanges[_i][0]);
    ck_assert_str_eq(in_hex(&answers), exchanges[_i][1]);
    ck_assert_str_eq(in_hex(&data), exchanges[_i][2]);
}
END_TEST

START_TEST(an_endless_suboption_is_abandoned)
{
    start();
    receive("FF FA 2C 01");
    for (int i = 0; i < 1000; i++)
        receive("41");
    ck_assert_uint_eq(data.length, 1000 - 254);
    ck_assert_int_eq(telnet.line.baud, 19200);
}
END_TEST

START_TEST(data_keeps_the_settings_that_it_was_sent_with)
{
    static const uint8_t bytes[] = {'a', 0xFF, 0xFA, 44, 1, 0, 0, 0x25, 0x80, 0xFF, 0xF0, 'b'};
    start();
    const size_t used = rfc2217_read(&telnet, bytes, sizeof bytes, &data, &answers);
    ck_assert_str_eq(buffer_text(&data), "a");
    ck_assert_int_eq(telnet.line.baud, 19200);
    buffer_truncate(&data, 0);
    rfc2217_read(&telnet, bytes + used, sizeof bytes - used, &data, &answers);
    ck_assert_str_eq(buffer_text(&data), "b");
    ck_assert_int_eq(telnet.line.baud, 9600);
}
END_TEST

void add_rfc2217_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_server_answers_as_the_rfc_says, 0, COUNT_OF(exchanges));
    tcase_add_test(tests, an_endless_suboption_is_abandoned);
    tcase_add_test(tests, data_keeps_the_settings_that_it_was_sent_with);
}
