#include "tests/unit/support.h"

#define ROM "2801000000000029"

static void convert_and_expect(const char *bytes)
{
    run_steps("send hex FE C8 01 01 10 00 CC 44  FE C8 01 01 10 10 CC BE\n"
              "expect reply hex 23 2A 02 31 00 00  23 2A 04 31 00 %s 00",
              bytes);
}

START_TEST(crc_matches_the_application_notes_example)
{
    ck_assert_int_eq(crc8((const uint8_t[]){0x02, 0x1C, 0xB8, 0x01, 0x00, 0x00, 0x00}, 7), 0xA2);
}
END_TEST

START_TEST(temperatures_match_the_data_sheets_table)
{
    static const char *const table[][2] = {
        {"125", "D0 07"},      {"85", "50 05"}, {"25.0625", "91 01"}, {"10.125", "A2 00"},
        {"0.5", "08 00"},      {"0", "00 00"},  {"-0.5", "F8 FF"},    {"-10.125", "5E FF"},
        {"-25.0625", "6F FE"}, {"-55", "90 FC"}};
    start_module("LK404-25 --onewire ds18b20:" ROM);
    for (int i = 0; i < COUNT_OF(table); i++) {
        run_steps("onewire set " ROM " %s", table[i][0]);
        convert_and_expect(table[i][1]);
    }
}
END_TEST

START_TEST(resolution_drops_the_low_bits)
{
    static const char *const readings_at[] = {"98 01", "9C 01", "9E 01", "9F 01"};
    start_module("LK404-25 --onewire ds18b20=25.9375");
    run_steps("send hex FE C8 01 01 28 00 CC 4E 10 20 %02X  FE C8 01 01 10 28 CC BE\n"
              "expect reply hex 23 2A 02 31 00 00  23 2A 07 31 00 50 05 10 20 %02X 00",
              _i << 5 | 0x80, _i << 5 | 0x1F);
    convert_and_expect(readings_at[_i]);
}
END_TEST

START_TEST(only_a_copied_scratchpad_outlives_the_power)
{
    start_module("LK404-25 --onewire ds18b20");
    run_steps(
        "send hex FE C8 01 01 28 00 CC 4E 11 22 3F  FE C8 01 01 10 00 CC 48  FE C8 01 01 28 00 CC "
        "4E 0 0 0\n"
        "expect reply hex 232A02310000*3\npower cycle\n"
        "send hex FE C8 01 01 10 28 CC BE\nexpect reply hex 23 2A 07 31 00 50 05 11 22 3F 00");
}
END_TEST

START_TEST(the_bus_is_a_wired_and)
{
    start_module("LK404-25 --onewire ds18b20:" ROM " --onewire ds18b20:2802000000000070");
    run_steps("send hex FE C8 01 01 08 40 33\nexpect reply hex 23 2A 0A 31 00 28 00 00 00 00 00 00 "
              "20 00");
    run_steps("send hex FE C8 01 03 08 40 33");
    ck_assert_int_ne(wired.replies.latest.bytes[wired.film.streams[REPLIES].checked + 13],
                     0); /* and the CRC check sees the collision */
}
END_TEST

START_TEST(a_rom_that_matches_nobody_reads_as_ones)
{
    start_module("LK404-25 --onewire ds18b20:" ROM);
    run_steps("send hex FE C8 01 01 50 0C 55 2802000000000070 BE\nexpect reply hex 23 2A 04 31 00 "
              "FF 0F 00");
    run_steps("send hex FE C8 07\nexpect reply hex 23 2A 01 31 01");
}
END_TEST

/* A host's own search, a bit at a time, always taking the 0 branch. */
static void search_by_hand(uint8_t rom[ROM_SIZE])
{
    run_steps("send hex FE C8 01 01 08 02 F0");
    for (int i = 0; i < ROM_SIZE * 8; i++) {
        const struct buffer *replies = &wired.replies.latest;
        const int bit = replies->bytes[replies->length - 2] & 1;
        rom[i / 8] |= (uint8_t)(bit << i % 8);
        run_steps("send hex FE C8 01 00 01 02 %d", bit);
    }
}

START_TEST(a_full_bus_is_listed_in_search_order)
{
    uint64_t seed = 1;
    struct problem problem;
    start_module("LK404-25");
    for (int i = 0; i <= MAX_SENSORS; i++) {
        uint8_t rom[ROM_SIZE] = {DS18B20_FAMILY, (uint8_t)random_below(&seed, 256), (uint8_t)i};
        rom[ROM_SIZE - 1] = crc8(rom, ROM_SIZE - 1);
        ck_assert_int_eq(onewire_add(&module->bus, rom, 0, &problem), i < MAX_SENSORS);
    }
    struct packets listed;
    onewire_command(&module->bus, (const uint8_t[]){ONEWIRE_SEARCH}, 0, false, &listed);
    ck_assert_uint_eq(listed.length, sizeof listed.bytes);
    for (const uint8_t *packet = listed.bytes; module->bus.count > 0;
         packet += SEARCH_PACKET_SIZE) {
        uint8_t first[ROM_SIZE] = {0};
        search_by_hand(first);
        ck_assert_mem_eq(packet + 5, first, ROM_SIZE);
        ck_assert_int_eq(packet[2], module->bus.count > 1 ? 0x8A : 0x0A);
        ck_assert(onewire_remove(&module->bus, first, &problem));
    }
}
END_TEST

START_TEST(alarm_search_finds_only_a_sensor_out_of_limits)
{
    start_module("LK404-25 --onewire ds18b20:" ROM "=72"); /* the limits start as 70 and 75 */
    convert_and_expect("80 04");
    run_steps(
        "send hex FE C8 01 01 08 02 EC\nexpect reply hex 23 2A 03 31 00 03 00\nonewire set " ROM
        " 75");
    convert_and_expect("B0 04");
    run_steps("send hex FE C8 01 01 08 02 EC\nexpect reply hex 23 2A 03 31 00 02 00");
}
END_TEST

void add_onewire_tests(TCase *tests)
{
    tcase_add_test(tests, crc_matches_the_application_notes_example);
    tcase_add_test(tests, temperatures_match_the_data_sheets_table);
    tcase_add_loop_test(tests, resolution_drops_the_low_bits, 0, 4);
    tcase_add_test(tests, only_a_copied_scratchpad_outlives_the_power);
    tcase_add_test(tests, the_bus_is_a_wired_and);
    tcase_add_test(tests, a_rom_that_matches_nobody_reads_as_ones);
    tcase_add_test(tests, a_full_bus_is_listed_in_search_order);
    tcase_add_test(tests, alarm_search_finds_only_a_sensor_out_of_limits);
}
