/* Golden films: what their file can hold, and what counts as a difference. */
#include "tests/unit/scripted_host.h"

#include "emu/tester/scenes/compare.h"
#include "emu/tester/scenes/file.h"

static struct excerpt play(const char *host, bool has_times, struct scenes *scenes)
{
    static const struct masks none;
    static const char *const steps[] = {"wait 500ms", "press A", "wait 1100ms"};
    struct problem problem;
    start_scripted_host(host);
    stepper.films.are_expected = true;
    for (int i = 0; i < COUNT_OF(steps); i++) {
        ck_assert_int_eq(play_step(steps[i], HOUR), STEP_DONE);
        stepper_end_step(&stepper);
    }
    const struct excerpt excerpt = {&wired.film, wired.film.first_write, 1500 * MILLISECOND, &none,
                                    .has_times = has_times};
    ck_assert(scenes_gather(scenes, &excerpt, &stepper.films.actions, &problem));
    return excerpt;
}

/* Goes by way of the file. The report is empty if the two are alike. */
static const char *compare(const char *golden_host, const char *host, bool has_times)
{
    static struct buffer report;
    struct buffer text = {0};
    struct scenes expected;
    struct scenes actual;
    struct comparison comparison;
    struct problem problem;
    play(golden_host, has_times, &expected);
    scenes_write(&expected, &text);
    scenes_free(&expected);
    ck_assert_msg(scenes_read(&expected, buffer_text(&text), &problem), "%s", problem.text);
    const struct excerpt excerpt = play(host, has_times, &actual);
    scenes_compare(&comparison, &expected, &actual, &excerpt);
    buffer_truncate(&report, 0);
    if (comparison.count)
        explain_differences(&comparison, "a.film", &report);
    scenes_free(&expected);
    scenes_free(&actual);
    buffer_free(&text);
    return buffer_text(&report);
}

static const struct pair {
    const char *golden, *run, *report;
} pairs[] = {
    /* A screen or an output differs. */
    {"0 A; 500 key; 500 B", "0 A; 500 key; 500 B", ""},
    {"0 A; 500 key; 500 B", "0 A; 500 key; 500 C", "a screen differs"},
    {"0 A; 500 key", "0 A; 500 key; 800 C", "a screen is new"},
    {"0 A; 500 key", "0 A; 500 key; 800 C; 900 A", "the only difference"},
    {"0 A; 500 key; 800 C; 900 A", "0 A; 500 key", "a screen did not come"},
    {"0 A; 100 B; 200 C", "0 X; 100 B; 200 Y", "there is 1 more difference"},
    {"0 A; 500 key", "0 A; 500 key; 600 on; 601 off", "+ gpo 1 on"},
    {"0 A; 600 on; 601 off", "0 A", "- gpo 1 on"},
    {"0 A", "0 A; 600 +@F", "+ light off"},
    {"0 A", "0 A; 600 +@J", "+ cursor 2 1 "},
    {"0 +@N\1AAAAAAAA; 0 \1", "0 +@N\1AAAAAAAB; 0 \1", "+ glyph 1 "},
    {"0 +@N\1AAAAAAAA; 0 A", "0 +@N\1AAAAAAAB; 0 A", ""},

    /* Times. */
    {"0 A; 200 B", "0 A; 219 B", ""},
    {"0 A; 200 B", "0 A; 221 B", "+ stays 220ms"},
    {"0 A; 200 B", "0 A; 300 B", "the only difference"},
    {"0 A; 500 key; 500 B", "0 A; 500 key; 600 B", "came at another time"},
    {"0 A; 600 on; 700 off", "0 A; 600 on; 750 off", "- stays 100ms"},
    {"0 A; 600 B; 605 on", "0 A; 600 on; 605 B", ""},
    {"0 A; 100 B; 900 C", "0 A; 100 B; 700 X; 900 C", "+ stays 600ms"},
    {"0 A; 600 B; 700 C; 800 D", "0 A; 615 B; 730 C; 845 D", "- stays 700ms\n  + stays 660ms"},
    {"0 A; 100 B; 200 C", "0 A; 115 B; 230 C", "a step came at another time"},
    {"0 A; 100 B; 140 C", "0 A; 100 B; 101 C", "- stays 140ms in all, from line 4 on"},

    /* Work takes another time on another machine, within reason. */
    {"0 A; 100 *50; 100 B", "0 A; 400 *350; 400 B", ""},
    {"0 A; 400 *350; 400 B", "0 A; 100 *50; 100 B", ""},
    {"0 A; 100 *50; 100 B", "0 A; 400 *50; 400 B", "+ stays 400ms"},
    {"0 A; 600 on; 650 off", "0 A; 600 on; 1150 *550; 1150 off", ""},
    {"0 A; 600 on; 650 off", "0 A; 600 on; 1200 *600; 1200 off", "- stays 50ms"},
    {"0 A; 600 on; 650 *50; 650 off", "0 A; 600 on; 1400 *800; 1400 off", ""},
    {"0 A; 100 *100; 100 B; 700 C", "0 A; 200 *200; 200 B; 800 C", ""},
    {"0 A; 100 *100; 100 B; 400 C", "0 A; 200 *200; 200 B; 400 C", ""},
    {"0 A; 100 *100; 100 B; 700 C", "0 A; 200 *200; 200 B; 750 C", "+ stays 250ms"},

    /* A screen near a limit of being seen may be in either film alone, if it was painted. */
    {"0 A; 100 B; 111 C", "0 A; 100 B; 109 C", ""},
    {"0 A; 100 B; 109 C", "0 A; 100 B; 111 C", ""},
    {"0 A; 100 B; 111 A", "0 A; 100 B; 109 A", ""},
    {"0 A; 100 B; 109 A; 700 B", "0 A; 100 B; 111 A; 700 B", ""},
    {"0 A; 100 B; 121 +c", "0 A; 100 B; 119 +c", ""},
    {"0 A; 100 B; 119 +c", "0 A; 100 B; 122 +c", ""},
    {"0 A; 100 +@X; 176 A", "0 A; 100 +@X; 174 A", ""},
    {"0 A; 100 +@X; 174 A", "0 A; 100 +@X; 176 A", ""},
    {"0 A; 100 B; 111 C", "0 A; 111 C", "did not come"},
    {"0 A; 100 B; 300 C", "0 A; 299 B; 300 C", "did not come"},
    {"0 A; 131 C", "0 A; 100 B; 131 C", "is new"},
    {"0 A; 500 key; 1489 B", "0 A; 500 key; 1505 B", ""},
    {"0 A; 500 key; 1505 B", "0 A; 500 key; 1489 B", ""},
};

START_TEST(a_run_is_compared_with_its_golden)
{
    const struct pair *pair = &pairs[_i];
    const char *report = compare(pair->golden, pair->run, true);
    ck_assert_msg(pair->report[0] ? strstr(report, pair->report) != NULL : !report[0],
                  "%s\n%s\n%.700s", pair->golden, pair->run, report);
    ck_assert_str_eq(compare(pair->run, pair->run, true), "");
    ck_assert_str_eq(compare(pair->run, pair->run, false), "");
}
END_TEST

START_TEST(without_times_only_the_order_counts)
{
    ck_assert_str_eq(compare("0 A; 100 B; 600 C", "0 A; 400 B; 1200 C", false), "");
    assert_contains(compare("0 A; 100 B; 200 C", "0 A; 100 C; 200 B", false), "a screen");
    assert_contains(compare("0 A; 400 B", "0 A; 600 B", false), "after another action");
    assert_contains(compare("0 A; 100 B; 200 C", "0 A; 199 B; 200 C", false), "did not come");
}
END_TEST

#define START "orbemu film 1\nsize 2x2\n"

static const struct damage {
    const char *text;
    int line;
    const char *cause;
} damages[] = {
    {"", 1, "stops before its `end`"},
    {"Dear diary\n", 1, "starts with"},
    {"orbemu film 2\n", 1, "a later orbemu"},
    {"orbemu film 1\nsize 41x2\nend\n", 2, "size"},
    {START "|ab|\n|cd|\n", 4, "stops before its `end`"},
    {START "|ab|\nend\n", 4, "lacks a row"},
    {START "|ab|\n|c|\nend\n", 4, "2 characters"},
    {START "|ab|\n|c₁|\nend\n", 5, "lacks its `glyph 1`"},
    {START "|ab|\n|c₁|\nglyph 1 @@@@@\nend\n", 5, "eight rows"},
    {START "|ab|\n|cd|\ncursor 3 1 block\nend\n", 5, "a column"},
    {START "stays long\nend\n", 3, "not a duration"},
    {START "stays 1s computing\nend\n", 3, "duration"},
    {START "<<<<<<< HEAD\nend\n", 3, "no line of a golden film"},
    {START "gpo 1\nend\n", 3, "value of gpo"},
    {START "end\nend\n", 4, "more after"},
};

START_TEST(a_damaged_file_is_an_error)
{
    struct scenes scenes;
    struct problem problem = {0};
    ck_assert(!scenes_read(&scenes, damages[_i].text, &problem));
    assert_contains(problem.text, damages[_i].cause);
    ck_assert_int_eq(problem.line, damages[_i].line);
    scenes_free(&scenes);
}
END_TEST

void add_scene_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_run_is_compared_with_its_golden, 0, COUNT_OF(pairs));
    tcase_add_test(tests, without_times_only_the_order_counts);
    tcase_add_loop_test(tests, a_damaged_file_is_an_error, 0, COUNT_OF(damages));
}
