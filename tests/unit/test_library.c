#include "tests/unit/support.h"

#include "emu/lib/orbemu.h"

START_TEST(bad_options_are_explained)
{
    static const char *const refusals[][2] = {{"LK404-24", "did you mean"},
                                              {"LK404-25 --font", "needs a value"},
                                              {"LK404-25 LCD4041", "starts with --"},
                                              {"MOS-AL-202A --jumper=i2c", "no i2c jumper"}};
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        char error[200];
        ck_assert_ptr_null(orbemu_new(refusals[i][0], error, sizeof error));
        assert_contains(error, refusals[i][1]);
        ck_assert_ptr_null(orbemu_new(refusals[i][0], NULL, 0));
    }
}
END_TEST

START_TEST(the_screen_can_be_read_and_its_edges_are_guarded)
{
    orbemu *display = orbemu_new("lcd0821", NULL, 0);
    orbemu_write(display, "\fT\xDF\xFEW", 5);
    ck_assert_str_eq(orbemu_row(display, 1), "Tﾟ      ");
    ck_assert_int_eq(orbemu_cell(display, 2, 1), 0xDF);
    ck_assert_int_eq(orbemu_dot(display, 0, 0) * 10 + orbemu_dot(display, 0, 1), 10);
    ck_assert_int_eq(orbemu_get(display, "cursor_column"), 3);
    ck_assert_int_eq(orbemu_get(display, "gpo1"), 1);
    ck_assert_ptr_null(orbemu_row(display, 3));
    ck_assert_ptr_null(orbemu_warning_code(display, 0));
    const int64_t refused[] = {
        orbemu_cell(display, 9, 1),  orbemu_dot(display, 40, 0),
        orbemu_dot(display, -1, 0),  orbemu_get(display, "gpo2"),
        orbemu_get(display, "lock"), orbemu_get(display, "x"),
        orbemu_press(display, "A"),  orbemu_i2c_write(display, 0x50, "a", 1)};
    for (int i = 0; i < COUNT_OF(refused); i++)
        ck_assert_int_eq(refused[i], -1);
    ck_assert_str_eq(orbemu_warning_code(display, 0), "i2c-nak");
    orbemu_free(display);
}
END_TEST

START_TEST(time_moves_only_when_told_or_on_a_real_line)
{
    char reply[4] = "";
    orbemu *display = orbemu_new("VK202-25 --timing real", NULL, 0);
    orbemu_write(display,
                 "\xFE"
                 "7",
                 2);
    ck_assert_uint_eq(orbemu_read(display, reply, sizeof reply), 0);
    orbemu_hold(display, "r1c2");
    orbemu_advance(display, 60000);
    orbemu_release(display, "r1c2");
    ck_assert_uint_eq(orbemu_read(display, reply, sizeof reply), 2);
    ck_assert_str_eq(reply, "\x0E"
                            "B");
    orbemu_write(display,
                 "\xFE"
                 "B\x01",
                 3);
    orbemu_advance(display, UINT64_MAX);
    ck_assert_int_eq(orbemu_get(display, "light"), 0);
    orbemu_power(display, 0);
    orbemu_power(display, 1);
    ck_assert_int_eq(orbemu_get(display, "light"), 1);
    orbemu_free(display);
}
END_TEST

START_TEST(presets_key_names_and_hints_reach_the_library)
{
    char error[200];
    orbemu *display = orbemu_new("MX2 --set scroll=on --keys Go=X", NULL, 0);
    uint8_t key = 0;
    ck_assert_int_eq(orbemu_get(display, "scroll"), 1);
    ck_assert_int_eq(orbemu_press(display, "Go"), 0);
    ck_assert(orbemu_read(display, &key, 1) == 1 && key == 'X');
    orbemu_write(display, "\xFE\xC0\x02\x63Hi", sizeof "\xFE\xC0\x02\x63Hi");
    ck_assert_int_eq(orbemu_get(display, "pwm2"), 0x63);
    ck_assert_int_eq(orbemu_get(display, "red"), -1);
    ck_assert(orbemu_hint_count(display) == 1 && orbemu_warning_count(display) == 0);
    ck_assert_str_eq(orbemu_hint_code(display, 0), "undefined-glyph");
    assert_contains(orbemu_hint_message(display, 0), "sizeof");
    ck_assert_ptr_null(orbemu_hint_code(display, 1));
    orbemu_free(display);
    ck_assert_ptr_null(orbemu_new("--set baud=7", error, sizeof error));
    assert_contains(error, "baud: must be");
}
END_TEST

void add_library_tests(TCase *tests)
{
    tcase_add_test(tests, presets_key_names_and_hints_reach_the_library);
    tcase_add_test(tests, bad_options_are_explained);
    tcase_add_test(tests, the_screen_can_be_read_and_its_edges_are_guarded);
    tcase_add_test(tests, time_moves_only_when_told_or_on_a_real_line);
}
