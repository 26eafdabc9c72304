#include "tests/unit/support.h"

#include "emu/core/report/golden.h"
#include "emu/core/report/snapshot.h"
#include "render/flat.h"

static struct image golden;
static struct image actual;
static struct buffer report;

static const char *const changes[][3] = {
    {"LK404-25", "send 254 'N' 0 0*7 1", "row 1 differs in column 3"},
    {"LK404-25", "send 254 'P' 129",
     "the contrast differs: expected 128, actual 129\nonly that differs"},
    {"LK404-25", "send 254 153 254",
     "the light differs: expected on at brightness 255, actual on at brightness 254"},
    {"LK404-25", "send 254 'F'", "actual off"},
    {"LK404-25", "send 254 'M'",
     "expected underline at column 4, row 1, actual underline at column 5, row 1"},
    {"LK404-25", "send 254 'K'", "actual none"},
    {"LK404-25", "send 254 'S'", "actual block and underline"},
    {"LK404-25", "send 13 'B' 254 'G' 4 1", "expected |Hi₀"},
    {"VK202-25", "send 254 'Y' 2", "expected on at 100%, actual on at 75%"},
    {"VK202-25", "power off", "actual no power"},
    {"MOS-AL-202A", "send 254 'P' 136", "expected 128, actual 136"},
};

START_TEST(any_visible_change_fails_a_golden_and_is_named)
{
    static const struct masks none;
    start_module(changes[_i][0]);
    run_steps("send 254 'X' 254 'T' 254 'J' \"Hi₀\"");
    snapshot_image(module, &golden);
    run_steps("%s", changes[_i][1]);
    snapshot_image(module, &actual);
    ck_assert(golden_matches(&golden, &golden, &none));
    ck_assert(!golden_matches(&golden, &actual, &none));
    golden_explain(&golden, &actual, &none, module, &report);
    assert_contains(buffer_text(&report), changes[_i][2]);
}
END_TEST

START_TEST(a_mask_covers_its_cells_and_no_others)
{
    start_module("LK404-25");
    run_steps("send 254 'X' 254 'J' 254 'S' \"ab\" 254 'L'");
    snapshot_image(module, &golden);
    run_steps("send 0xFF*2 254 'L' 254 'K'");
    snapshot_image(module, &actual);
    ck_assert(golden_matches(&golden, &actual, &(struct masks){{{1, 0, 2, 1}}, 1}));
    ck_assert(!golden_matches(&golden, &actual, &(struct masks){{{1, 0, 1, 4}}, 1}));
    ck_assert(!golden_matches(&golden, &actual, &(struct masks){{{2, 0, 38, 4}}, 1}));
}
END_TEST

/* If a frame can be read back from its picture, no two frames have the same picture. */
START_TEST(an_lcd_frame_can_be_read_back)
{
    uint64_t seed = 7;
    for (int level = 0; level <= UINT8_MAX; level++) {
        struct frame frame = {.columns = 8,
                              .rows = 2,
                              .power = true,
                              .light = true,
                              .underline = level & 1,
                              .block = level & 2,
                              .contrast = (uint8_t)(level * 7),
                              .brightness = (uint8_t)level};
        struct frame read;
        frame.cursor_column = (uint8_t)(level & 3 ? level % 8 : 0);
        for (int i = 0; i < 2 * 8 * CELL_DOTS_Y; i++)
            frame.dots[i / 64][i / 8 % 8][i % 8] = (uint8_t)random_below(&seed, 32);
        flat_draw(&frame, &actual);
        ck_assert(flat_read(&actual, &read));
        ck_assert_mem_eq(&read, &frame, sizeof frame);
    }
}
END_TEST

START_TEST(a_png_cut_anywhere_is_an_error)
{
    struct buffer file = {0};
    struct problem problem;
    start_module("LCD0821");
    snapshot_image(module, &golden);
    png_encode(&golden, &file);
    ck_assert(png_decode(&file, &actual, &problem));
    ck_assert(golden_matches(&golden, &actual, &(struct masks){0}));
    while (file.length > 0) {
        buffer_truncate(&file, file.length - 1);
        ck_assert(!png_decode(&file, &actual, &problem));
        assert_contains(problem.text, "PNG");
    }
    buffer_free(&file);
}
END_TEST

void add_flat_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_visible_change_fails_a_golden_and_is_named, 0,
                        COUNT_OF(changes));
    tcase_add_test(tests, a_mask_covers_its_cells_and_no_others);
    tcase_add_test(tests, an_lcd_frame_can_be_read_back);
    tcase_add_test(tests, a_png_cut_anywhere_is_an_error);
}
