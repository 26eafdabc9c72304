/* Real timing, and hosts whose port settings are not the module's. */
#include "tests/unit/support.h"

static void send_at(int baud, const char *bytes)
{
    const struct line line = line_at(baud);
    cable_put(&wired.cable, (const uint8_t *)bytes, strlen(bytes), &line);
}

START_TEST(bytes_travel_at_ten_bits_each)
{
    start_module("LK404-25 --timing real");
    run_steps("send 13*19200\ndrain");
    ck_assert_int_eq((module->now + MILLISECOND / 2) / MILLISECOND, 10000);
    run_steps("send 254 '9' 0x08\nsettle\nwait 1s");
    const int64_t start = module->now;
    run_steps("send 13*11520\ndrain\nexpect no warnings");
    ck_assert_int_eq((module->now - start + MILLISECOND / 2) / MILLISECOND, 1000);
}
END_TEST

START_TEST(clears_and_saves_keep_the_firmware_busy)
{
    static const struct {
        const char *bytes;
        int64_t microseconds;
    } costs[] = {{"'a'*10", 370},         {"254 'X'", 37 + 1520},
                 {"10*4", 3 * 37 + 1520}, {"254 145 1", 74 + 10000},
                 {"254 'P' 1", 111},      {"254 147 1 254 'J'", 148 + 10000}};
    for (int i = 0; i < COUNT_OF(costs); i++) {
        start_module("LK404-25 --timing real");
        run_steps("stall\nsend %s 13\nsettle", costs[i].bytes);
        const int64_t start = module->now;
        run_steps("resume\nsettle");
        ck_assert_int_eq((module->now - start) / MICROSECOND, costs[i].microseconds);
    }
}
END_TEST

START_TEST(three_per_cent_is_the_tolerance)
{
    start_module("LK404-25 --timing real");
    send_at(19776, "\fa");
    send_at(18624, "b");
    run_steps("expect row 1 \"ab\"\nexpect no warnings");
    send_at(19777, "c");
    run_steps("settle\nexpect no text \"c\"\nexpect warning baud-mismatch");
}
END_TEST

START_TEST(no_byte_survives_a_wrong_rate)
{
    static const int rates[] = {300, 9600, 18000, 20000, 38400, 115200, INT32_MAX};
    const struct line right = line_at(19200);
    for (int i = 0; i < COUNT_OF(rates) * 256; i++) {
        const struct line wrong = line_at(rates[i / 256]);
        ck_assert(line_garble((uint8_t)i, &wrong, &right) != (uint8_t)i &&
                  line_garble((uint8_t)i, &right, &wrong) != (uint8_t)i);
    }
}
END_TEST

START_TEST(seven_data_bits_put_the_parity_in_the_eighth)
{
    const struct line module_line = line_at(19200);
    const struct line host = {19200, 7, 'E', ONE_STOP_BIT, 0};
    ck_assert_int_eq(line_garble('A', &host, &module_line), 'A');
    ck_assert_int_eq(line_garble('C', &host, &module_line), 'C' | 0x80);
}
END_TEST

/* The port is looked at after the host has switched, so FE 39 seems to come at the new rate. */
START_TEST(a_host_that_switches_at_once_is_right)
{
    start_module(_i ? "LK404-25 --timing real" : "LK404-25");
    send_at(9600, "\fa\xFE\x39\x67");
    send_at(9600, "b");
    send_at(115200, "\xFE\x39\x08"
                    "c");
    run_steps("expect row 1 \"abc\"\nexpect baud 115200\nexpect no warnings");
}
END_TEST

START_TEST(a_host_that_does_not_switch_is_cut_off)
{
    start_module("LK404-25 --timing real");
    send_at(19200, "\fa\xFE\x39\x67"
                   "b");
    run_steps("settle\nexpect text \"a\"\nexpect no text \"b\"\nexpect warning baud-mismatch");
    ck_assert_int_eq(module->warnings.entries[0].offset, 5);
}
END_TEST

START_TEST(a_wrong_rate_cannot_set_itself_right)
{
    start_module("LK404-25 --timing real");
    send_at(2400, "\xFE\x39\x67");
    run_steps("settle\nexpect baud 19200\nexpect warning baud-mismatch");
}
END_TEST

void add_line_tests(TCase *tests)
{
    tcase_add_test(tests, bytes_travel_at_ten_bits_each);
    tcase_add_test(tests, clears_and_saves_keep_the_firmware_busy);
    tcase_add_test(tests, three_per_cent_is_the_tolerance);
    tcase_add_test(tests, no_byte_survives_a_wrong_rate);
    tcase_add_test(tests, seven_data_bits_put_the_parity_in_the_eighth);
    tcase_add_loop_test(tests, a_host_that_switches_at_once_is_right, 0, 2);
    tcase_add_test(tests, a_host_that_does_not_switch_is_cut_off);
    tcase_add_test(tests, a_wrong_rate_cannot_set_itself_right);
}
