#include "tests/unit/support.h"

#include "emu/tester/steps/scenario.h"

static const struct mistake {
    const char *text;
    int line, column;
    const char *cause;
} mistakes[] = {
    {"send FE 58", 1, 6, "write: send hex FE 58"},
    {"i2c write 0x50 FE 58 # clear", 1, 16, "write: i2c write 0x50 hex FE 58"},
    {"send 254 0A \"x\"", 1, 10, "write 0x0A"},
    {"send 256", 1, 6, "more than a byte"},
    {"send Hello", 1, 6, "text in double quotes"},
    {"send 'Hello'", 1, 6, "single quotes hold one character"},
    {"send \"Hello", 1, 6, "closing \" is missing"},
    {"send \"a\\q\"", 1, 8, "unknown escape"},
    {"send hex FE5", 1, 10, "two digits"},
    {"send 'a'*1000001", 1, 10, "from 0 to 1000000"},
    {"send \"seventeen bytes..\"*1000000", 1, 6, "limit of 16 MiB"},
    {"send", 1, 5, "expected bytes"},
    {"send file no such file", 1, 11, "cannot read no such file"},
    {"send “Hi”", 1, 6, "typographic quote"},
    {"expect row 1 “Hi”", 1, 14, "typographic quote"},
    {"send \"e\314\201\"", 1, 8, "stored apart from its letter"},
    {"send \"Hi”", 1, 9, "typographic quote"},
    {"send \"é€\"", 1, 8, "the european font has no \"€\""},
    {"model LCD4041\nsend \"21°\"", 2, 9, "its nearest is \\xDF"},
    {"screen\n\n  sned 1", 3, 3, "did you mean \"send\"?"},
    {"expect rwo 1 \"\"", 1, 8, "did you mean \"row\"?"},
    {"expect row 5 \"\"", 1, 12, "a row from 1 to 4"},
    {"expect row 1 'a'*41", 1, 14, "41 characters, and a row has 40"},
    {"expect row 1 matches \"(\"", 1, 22, "regular expression is wrong"},
    {"expect row 1 matches \"\\d\"", 1, 22, "write [0-9]"},
    {"expect row 1 matches \"((a{99}){99}){99}\"", 1, 22, "more than a row can need"},
    {"expect text \"\"", 1, 13, "on every screen"},
    {"expect warning utf-8", 1, 16, "did you mean \"utf8-text\"?"},
    {"expect light maybe", 1, 14, "on or off"},
    {"expect image a.png mask 40 1 2 1", 1, 30, "width from 1 to 1"},
    {"expect gpo 1 on for 1s and light on", 1, 24, "so they come last"},
    {"expect gpo 1 on and", 1, 20, "thing to expect"},
    {"expect image a.png and image b.png", 1, 24, "only one golden"},
    {"expect light on and never text \"a\"", 1, 21, "cannot join"},
    {"expect light on and exit 0", 1, 1, "`spawn` one first"},
    {"always light on and no reply", 1, 8, "`always` takes"},
    {"expect exit 0", 1, 1, "`spawn` one first"},
    {"wait 5", 1, 6, "such as 250ms"},
    {"power off now", 1, 11, "unexpected now"},
    {"press r6c1", 1, 7, "r1c1 to r5c5, or A to Y"},
    {"spawn prog > log", 1, 12, "no shell"},
    {"spawn prog $ORBEMU_PROT", 1, 12, "$ORBEMU_PROT is not set"},
    {"onewire set 2801000000000029 20", 1, 1, "add it first"},
    {"onewire add ds18b20 2900000000000128", 1, 21, "reverse its bytes"},
    {"onewire add ds18b20 2801000000000029 126", 1, 38, "-55 to 125"},
    {"model LCD4041\npress A", 2, 7, "has no keypad"},
    {"model VK202-25\nexpect contrast 1", 2, 17, "has no contrast"},
    {"model MOS-AL-202A\njumper override on", 2, 8, "it has ttl, 9600"},
    {"model LK404-24", 1, 7, "did you mean \"LK404-25\" (the same size"},
    {"model LK404-25 --fnot vfd", 1, 16, "did you mean \"font\"?"},
    {"model VK202-25 --color ice-blue\nscreen", 1, 1, "is a VFD"},
    {"screen\nmodel LK404-25", 2, 1, "must be the first step"},
    {"# nothing\n", 1, 1, "no steps"},
    {"screen\nsend \"caf\xE9\"", 2, 10, "legacy code page"},
};

START_TEST(a_mistake_is_placed_and_explained)
{
    const struct mistake *mistake = &mistakes[_i];
    static struct scenario scenario;
    struct buffer file = {0};
    struct problem problem = {0};
    buffer_add_text(&file, mistake->text);
    ck_assert_msg(
        !scenario_parse(&scenario, &(struct scenario_file){.text = file}, "a.scn", 0, &problem),
        "%s was accepted", mistake->text);
    assert_contains(problem.text, mistake->cause);
    ck_assert_int_eq(problem.line, mistake->line);
    ck_assert_int_eq(problem.column, mistake->column);
    buffer_free(&file);
}
END_TEST

static void parse(const char *line, struct step *step)
{
    const struct scope scope = {model_default(), font_find("european"), "in", .in_scenario = true,
                                .variables = &(struct variables){0}};
    struct problem problem;
    ck_assert_msg(step_parse(line, &scope, step, &problem), "%s: %s", line, problem.text);
}

START_TEST(bytes_may_be_written_in_many_ways)
{
    static const char *const lines[] = {
        "send 254 88 35 35 1",
        "SEND 0xFE,0X58, '#'*2 ,1 # comment",
        "\tsend\tFEh 58H \"##₁\"",
        "send HEX fe 58 23*2 1",
        "send hex FE58 2323 01",
        "send \"\\xfeX\" hex 0x23,23h 01",
        "send\302\240254 'X' '#' * 2 \"\\x01\" 7*0",
    };
    for (int i = 0; i < COUNT_OF(lines); i++) {
        struct step step;
        parse(lines[i], &step);
        ck_assert_str_eq(buffer_text(&step.bytes), "\xFEX##\x01");
        step_free(&step);
    }
}
END_TEST

START_TEST(paths_may_hold_spaces_and_accents)
{
    static const char *const lines[] = {
        "expect image l'été 2.png mask 1 1 2 1 within 1.5s",
        "Expect Image \"l'été 2.png\" MASK 1, 1, 2, 1 Within 1500MS"};
    struct step step;
    parse(lines[_i], &step);
    ck_assert_str_eq(step.path, "in/l'été 2.png");
    ck_assert_int_eq(step.masks.cells[0].width, 2);
    ck_assert_int_eq(step.within, 1500 * MILLISECOND);
    step_free(&step);
}
END_TEST

START_TEST(for_ends_a_path_only_before_a_duration)
{
    struct step step;
    parse("expect image waiting for 2 keys.png for 2s within 3s", &step);
    ck_assert_str_eq(step.path, "in/waiting for 2 keys.png");
    ck_assert_int_eq(step.lasting, 2 * SECOND);
    ck_assert_int_eq(step.within, 3 * SECOND);
    step_free(&step);
}
END_TEST

START_TEST(spawn_splits_words_without_a_shell)
{
    static const char *const words[] = {"prog", "a,b",          "--x=c d", "\\n \"$ORBEMU_TEST\"",
                                        "set",  "$ORBEMU_PORT", "#"};
    struct step step;
    setenv("ORBEMU_TEST", "set", 1);
    parse("spawn prog a,b --x=\"c d\" \"\\n \\\"$ORBEMU_TEST\\\"\" ${ORBEMU_TEST} $ORBEMU_PORT '#' "
          "# no more",
          &step);
    for (int i = 0; i < COUNT_OF(words); i++)
        ck_assert_str_eq(step.arguments[i], words[i]);
    ck_assert_ptr_null(step.arguments[COUNT_OF(words)]);
    step_free(&step);
}
END_TEST

START_TEST(cells_match_by_code_or_by_unicode)
{
    start_module("LCD4041");
    run_steps("send 12 \"a\302\240b\"\nexpect row 1 \"a b\""); /* a pasted no-break space */
    run_steps("send 12 0x5C 0x7E 3 0xB1 \"21\"\n"
              "expect row 1 \"\\\\~\\x03\\xB121\"\nexpect row 1 \"¥→₃ｱ21\"\n"
              "expect row 1 matches \"^¥.₃\\xB1[0-9]{2}$\"\nexpect row 1 matches \"^.{6} +$\"");
}
END_TEST

/* Every kind of expectation can fail, and says what it found. */
START_TEST(a_key_that_never_counted_has_no_up_code)
{
    start_module("LK404-25");
    run_steps("send 254 126 1\nhold A\nrelease A\nwait 1s\nexpect no reply\n"
              "hold A\nwait 1s\nrelease A\nexpect reply \"Aa\"");
}
END_TEST

START_TEST(and_ends_a_list_but_not_a_name)
{
    struct step step;
    start_module("LK404-25");
    run_steps("send 12 \"Hi\" 254 '7'\n"
              "expect rows \"Hi\" \"\" and reply 0x73 and no hints except flicker and light on");
    parse_line("expect image black and white.png and expect gpo 1 on", &step);
    ck_assert_int_eq(step_part_count(&step), 2);
    assert_contains(step_part(&step, 0)->path, "black and white.png");
    step_free(&step);
}
END_TEST

START_TEST(a_false_expectation_fails)
{
    static const char *const failures[][2] = {
        {"expect row 1 \"Hi\"", "row 1 differs in column 3"},
        {"expect row 2 \"\\x10\"", "row 2 differs in column 1"},
        {"expect row 1 matches \"^i\"", "actual |Hi!"},
        {"expect text \"Ho\"", "on no row"},
        {"expect no text \"i!\"", "at column 2 of row 1"},
        {"expect never text \"Orbital\"", "the first screen that had it"},
        {"expect received \"Hi?\"", "differ from byte 3"},
        {"expect light on for 2min", "only for 60.0 s of the 120.0 s"},
        {"expect reply 0x73 1", "differs from byte 2"},
        {"expect no reply", "actual 73"},
        {"expect cursor 1 1", "at column 4, row 1"},
        {"expect gpo 1 on", "GPO 1 is off"},
        {"expect contrast 1", "contrast is 128, not 1"},
        {"expect contrast null", "contrast is 128, not null"},
        {"expect wrap off within 90min", "wrap is on, not off"},
        {"expect model LCD4041", "the model is LK404-25"},
        {"expect host on", "no host"},
        {"expect warning locked", "no locked warning"},
        {"expect no warnings except locked", "unknown-command"},
        {"expect image nowhere.png", "--update"},
    };
    for (int i = 0; i < COUNT_OF(failures); i++) {
        struct step step;
        start_module("LK404-25");
        run_steps("send 12 \"Hi!\" 254 '7' 254 1 254 'B' 1");
        parse(failures[i][0], &step);
        stepper_start(&stepper, &step);
        ck_assert_msg(stepper_poll(&stepper) == STEP_FAILED, "%s held", failures[i][0]);
        assert_contains(buffer_text(&stepper.report), failures[i][1]);
        stepper_end_step(&stepper);
    }
}
END_TEST

void add_step_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_mistake_is_placed_and_explained, 0, COUNT_OF(mistakes));
    tcase_add_test(tests, bytes_may_be_written_in_many_ways);
    tcase_add_loop_test(tests, paths_may_hold_spaces_and_accents, 0, 2);
    tcase_add_test(tests, for_ends_a_path_only_before_a_duration);
    tcase_add_test(tests, spawn_splits_words_without_a_shell);
    tcase_add_test(tests, cells_match_by_code_or_by_unicode);
    tcase_add_test(tests, a_key_that_never_counted_has_no_up_code);
    tcase_add_test(tests, and_ends_a_list_but_not_a_name);
    tcase_add_test(tests, a_false_expectation_fails);
}
