#include "tests/unit/support.h"

static const struct fault {
    const char *model, *steps, *code;
    int offset;
    const char *message;
} faults[] = {
    {"VK202-25", "send 12 254 'V' 254 'K'", "missing-parameter", 1,
     "FE 56 (GPO off) needs a GPO number on the VK202-25, so it took the next command's FE as the "
     "GPO "
     "number and \"K\" was printed. Send FE 56 01..06."},
    {"LK404-25", "send 254 'G' 254 'H'", "missing-parameter", 0,
     "its opcode 48 too. Send FE 47 <column> <row>."},
    {"LK404-25", "send 254 164 12 254 'X'", "missing-parameter", 0, "needs a divisor"},
    {"LCD4041", "send 254 '9' 254 'X'", "missing-parameter", 0, "Send FE 39 <baud code>."},
    {"LK404-25", "send 254 '9' 254 'X'", "missing-parameter", 0,
     "was printed. With that value it is saved and takes effect, so the module is now at 3922 "
     "baud."},
    {"LCD4041", "send 0xC3 0xBE 'C'", "encoded-prefix", 0, "C3 BE 43"},
    {"LCD4041", "send \"254\\r\\n88\\r\\n\"", "encoded-prefix", 0, "FE 58"},
    {"LCD4041", "send \"2548825471\"", "encoded-prefix", 0, "FE 58"},
    {"LCD4041", "send \"0xfe58\"", "encoded-prefix", 0, "0xFE"},
    {"LCD4041", "send 0xC2 0xB1 \"5%\"", "utf8-text", 0, "U+00B1"},
    {"LK404-25", "send 0xC8 0x99", "utf8-text", 0, "U+0219"},
    {"LK404-25 --font cyrillic", "send 0xD0 0x9C", "utf8-text", 0, "send the one byte 4D."},
    {"VK202-25", "send 254 0x89", "unknown-command", 0,
     "Was decimal 89 written as hex? For \"set VFD brightness\" send FE 59."},
    {"LK404-25", "send 254 58", "unknown-command", 0,
     "Was hex 58 sent as decimal? For \"clear screen\""},
    {"LCD4041", "send 'a' 254 'C'", "unknown-command", 1,
     "on the VK202-25, LK404-25, MOS-AL-202A."},
    {"LCD4041", "send 254 254", "unknown-command", 0, "Send the prefix FE once"},
    {"LK404-25", "send 254 '9' 0x0F", "out-of-range", 0,
     "now at 62500 baud (as we infer). Send 53 (1200), 29 (2400)"},
    {"LK404-25", "send 254 'W' '1'", "out-of-range", 0, "not as an ASCII digit"},
    {"LK404-25", "send 254 '3' 0x51", "out-of-range", 0, "an even address"},
    {"LK404-25", "send 254 202 1 160 0", "out-of-range", 0, "Send 245 (0xF5)"},
    {"VK202-25", "send 254 'h' 254 '|' 20 1 0 6", "out-of-range", 2,
     "the bar stops at the edge (as we infer). Send 0 to 5."},
    {"LK404-55", "send 254 'V' 8", "extra-parameter", 2, "taken as a backspace. Send FE 56 alone."},
    {"LK404-25", "send 'a' 0xC3 0xBE 'X'", "encoded-prefix", 1, "C3 BE 58"},
    {"VK202-25", "send 0xC3 0xBE 0xC2 0x99", "encoded-prefix", 0, "C3 BE C2"},
    {"LK404-25", "send \"a 254,88;\"", "encoded-prefix", 2, "For \"clear screen\""},
    {"LK404-25", "send \"0xfe 0x58\"", "encoded-prefix", 0, "\"0xFE\""},
    {"LK404-25", "send \"\\\\xFEB\"", "encoded-prefix", 0, "\"\\xFE\""},
    {"LK404-25", "send \"caf\" 0xC3 0xA9", "utf8-text", 3,
     "In the european font, send the one byte 82."},
    {"LCD4041", "send \"caf\" 0xC3 0xA9", "utf8-text", 3, "The japanese font lacks it"},
    {"LCD4041", "send 0xC2 0xB0 'C'", "utf8-text", 0, "send the one byte DF."},
    {"LK404-25 --font cyrillic", "send 0xD0 0x96", "utf8-text", 0, "send the one byte A3."},
    {"LK404-25", "send 0xE2 0x82 0xAC", "utf8-text", 0,
     "\"€\" (U+20AC), and was shown as 3 characters"},
    {"LK404-25", "send 254 '=' 1 1", "glyphs-not-loaded", 0,
     "are blank, so parts of it cannot be seen. Send FE 76 or FE 73 first."},
    {"LK404-25", "send 254 'n' 254 'o' 1 1 1", "glyphs-not-loaded", 2, "hold the large digit set"},
    {"LK404-25", "send 254 'N' 0 1 2\npower off", "incomplete-command", 0,
     "had 5 of 11 bytes when the power went off"},
    {"LK404-25", "send 254 202 245 160 0x10 254 193 0 0 0*8", "locked", 5, "was not saved: bit 4"},
    {"LK404-25", "send 254 202 245 160 0x80 \"x\"", "locked", 5, "Text was not shown: bit 7"},
    {"LK404-55 --jumper i2c", "i2c write 0x50 254 '7'\ni2c read 0x51 1", "no-reply-path", 0,
     "on the serial line only"},
    {"LK404-25 --jumper i2c", "i2c write 0x28 1", "i2c-nak", 0,
     "which a 7-bit interface calls 0x28"},
    {"LK404-25", "i2c read 0x51 1", "i2c-nak", 0, "Use --jumper i2c"},
    {"MOS-AL-202A", "send 254 ':' 79 0 'a'", "no-reply-path", 5, "flow control byte"},
    {"LK404-25", "send 254 147 1 \"\\xFEJ\"*64", "eeprom-wear", 129, "Turn Remember off"},
};

START_TEST(a_fault_gets_one_warning_that_names_it)
{
    const struct fault *fault = &faults[_i];
    const struct warning *warning = &module->warnings.entries[0];
    start_module(fault->model);
    run_steps("%s", fault->steps);
    ck_assert_msg(module->warnings.count == 1, "%s gave %d warnings", fault->steps,
                  module->warnings.count);
    ck_assert_str_eq(warning_names[warning->code], fault->code);
    assert_contains(warning->message, fault->message);
    ck_assert_int_eq(warning->offset, fault->offset);
}
END_TEST

START_TEST(a_correct_host_gets_none)
{
    static const char *const innocents[][2] = {
        {"LCD4041", "\"ﾂｷﾞﾉ ﾍﾟｰｼﾞ ﾃｽ ﾒﾆｭｰ ﾈｯﾄﾜｰｸ\""},
        {"LCD4041", "\"ﾂｷ ﾄｼ ﾐｽ\""},
        {"LK404-25 --font cyrillic", "\"cыт\""},
        {"LK404-25 --font cyrillic", "\"Пyшкин: ждём щи, Я и ты\""},
        {"LK404-25", "\"Höhe: 5 μm, été, ÄÖÜ\" 0xFF*20"},
        {"LK404-25", "\"192.168.1.254 88 and 25488, 254 V\""},
        {"LK404-25", "254 'X' \"254 88 0xFE\""},
        {"LK404-25", "254 'N' 0 0xC3 0xBE 'X' 0xC2 0xB0 254*3"},
        {"LK404-25", "254 '=' 1 0  254 '|' 1 1 0 0"},
        {"LK404-25", "254 'G' 40 4 'x' 254 'X' 254 'H'"},
        {"LK404-25", "254 'G' 1 4 \"a\\n\" 254 'H'"},
    };
    for (int i = 0; i < COUNT_OF(innocents); i++) {
        start_module(innocents[i][0]);
        run_steps("send %s\npower cycle\nexpect no warnings", innocents[i][1]);
    }
}
END_TEST

START_TEST(setting_a_module_up_is_not_wear)
{
    start_module("LK404-25");
    for (int i = 0; i < 2 * GLYPH_BANKS * CUSTOM_GLYPHS; i++)
        run_steps("send 254 193 %d %d %d*8", i / CUSTOM_GLYPHS % GLYPH_BANKS, i % CUSTOM_GLYPHS,
                  i % 31);
    for (int i = 0; i < 200; i++)
        run_steps("send 254 145 %d\nadvance 60min", i);
    run_steps("expect no warnings");
    for (int i = 0; i < 128; i++)
        run_steps("send 254 145 %d\nadvance 10s", i);
    assert_contains(module->warnings.entries[0].message, "wears out in about");
}
END_TEST

START_TEST(repeats_are_counted_and_outlive_the_power)
{
    start_module("VK202-25");
    run_steps("send \"\\xFE\\x01\"*1000\npower cycle\nsend 254 1");
    ck_assert_int_eq(module->warnings.count, 1);
    ck_assert_int_eq(module->warnings.entries[0].count, 1001);
}
END_TEST

START_TEST(a_flood_of_one_code_cannot_hide_another)
{
    start_module("LCD4041");
    for (int opcode = 0x80; opcode <= UINT8_MAX; opcode++)
        run_steps("send 254 %d", opcode);
    run_steps("send 254 'G' 0 0\nexpect warning out-of-range");
    int64_t total = 0;
    for (int i = 0; i < module->warnings.count; i++)
        total += module->warnings.entries[i].count;
    ck_assert_int_le(module->warnings.count, MAX_WARNINGS);
    ck_assert_int_eq(total, 129);
}
END_TEST

void add_warning_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_fault_gets_one_warning_that_names_it, 0, COUNT_OF(faults));
    tcase_add_test(tests, a_correct_host_gets_none);
    tcase_add_test(tests, setting_a_module_up_is_not_wear);
    tcase_add_test(tests, repeats_are_counted_and_outlive_the_power);
    tcase_add_test(tests, a_flood_of_one_code_cannot_hide_another);
}
