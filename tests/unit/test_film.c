/* Which screens are whole. The time is the test's own, so every gap is exact. */
#include "tests/unit/support.h"

#include "emu/report/explain.h"

/* A script is what a host writes, with | for a gap of 20 ms, ~ for one of 5 ms, and ; for a rest.
 */
static void play(const char *script)
{
    for (; *script; script++) {
        const uint8_t byte = *script == '@' ? COMMAND_PREFIX : (uint8_t)*script;
        if (strchr("|~;", *script))
            module_advance(&wired, (*script == '~' ? 5 : 20) * MILLISECOND);
        else
            module_receive(&wired, &byte, 1, NULL);
        if (*script == ';')
            film_rest(&wired.film);
    }
}

/* The shots after the startup screen, as "row 1/row 2", with a * on one that stood too briefly. */
static const char *shots(void)
{
    static struct buffer text;
    struct film *film = &wired.film;
    buffer_truncate(&text, 0);
    for (int64_t number = 1; number < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        for (int row = 0; row < 2; row++) {
            buffer_add_text(&text, device_row(film_show(film, &shot->picture), row).text);
            while (text.length && text.bytes[text.length - 1] == ' ')
                buffer_truncate(&text, text.length - 1);
            buffer_add_text(&text, row == 0                                              ? "/"
                                   : film_until(film, shot) - shot->since.time < GLIMPSE ? "*,"
                                                                                         : ",");
        }
    }
    return buffer_text(&text);
}

#define ROW_2 "@G\1\2"
#define WIPE "@H        |        |"

static const char *const films[][2] = {
    {"@X|AB|C|@X|AB|C|@X|AB|C;", "ABC/,"},
    {"\f|A|B|\f|C|D;", "AB/,CD/,"},
    {"@X@X|\f|A;", "A/,"},
    {"@XA@XB;", "A/*,B/,"},
    {"@XA;" WIPE "@HB|" ROW_2 "b|" WIPE "@HB|" ROW_2 "b|" WIPE "@HC;", "A/,B/b,C/,"},
    /* A number grows to the left before it reaches the old one's ink. */
    {"@X 99|@H1|0|0|@H1|0|1;", " 99/,100/,101/,"},
    /* In place, the rows of two pages are not mixed. */
    {"@XA" ROW_2 "a|@HA|" ROW_2 "a|@HB|" ROW_2 "b|@HB|" ROW_2 "b;", "A/a,B/b,"},
    /* A counter ticks between the two parts of the other row. */
    {"@Xold" ROW_2 "1;@Hne~" ROW_2 "2~" ROW_2 "3~@G\3\1w~" ROW_2 "4;",
     "old/1,old/2*,new/3*,new/4,"},
    {"@XA" ROW_2 "a;@HERR" ROW_2 " @HA  " ROW_2 "a;", "A/a,ERR/a*,A/a,"},
    {"@XA@H|B@H|C@H;", "A/,B/,C/,"},
    {"@X@Q1\n2\n|3\n|4\n;", "1/2*,2/,3/,4/,"},
    {"@X@Q1\n2\n3\n4\n5;", "1/2*,3/4*,4/5,"},
};

START_TEST(whole_screens_are_told_from_the_rest)
{
    start_module("LCD0821");
    play(films[_i][0]);
    ck_assert_str_eq(shots(), films[_i][1]);
}
END_TEST

START_TEST(a_counter_that_never_rests_lets_the_other_row_be_seen)
{
    start_module("LCD0821");
    play("@XStill");
    for (int i = 0; i < 20; i++)
        play(i % 2 ? ROW_2 "1~" : ROW_2 "2~");
    assert_contains(shots(), "Still/2*,Still/1*,Still/2*,");
}
END_TEST

START_TEST(a_pulse_and_a_parked_cursor_are_kept)
{
    start_module("LCD0821");
    play("@XA@G\5\2|@XA@G\5\2|@X");
    ck_assert_int_eq(reel_last(&wired.film.reel)->picture.look.column, 4);
    ck_assert_int_eq(reel_last(&wired.film.reel)->paintings, 2);
    play("A;@W|@V;");
    ck_assert(reel_at(&wired.film.reel, wired.film.reel.end - 2)->picture.look.gpos[0]);
}
END_TEST

START_TEST(polling_is_not_painting)
{
    start_module("VK202-25");
    play("@XA|@&|@&|@&|@&");
    ck_assert_int_eq(film_quiet_since(&wired.film), 20 * MILLISECOND);
}
END_TEST

START_TEST(a_held_up_repaint_looks_unfinished)
{
    static const struct {
        const char *script;
        bool is_unfinished;
    } cases[] = {
        {"@XAB;@X", true}, {"@XAB;@XAB;@XA", true}, {"@XAB;@XA", false}, {"@XAB;@XAB;@XC", false}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        start_module("LCD0821");
        play(cases[i].script);
        ck_assert_msg(painting_looks_unfinished(&wired.film.painting) == cases[i].is_unfinished,
                      "%s", cases[i].script);
    }
}
END_TEST

START_TEST(an_hour_of_repaints_is_cut_and_says_so)
{
    struct buffer report = {0};
    start_module("LCD0821");
    for (int i = 0; i < 50 * 3600; i++)
        play(i % 2 ? "@XA|" : "@XB|");
    const struct film *film = &wired.film;
    ck_assert_int_eq(film->reel.end - film->reel.first, film->reel.capacity);
    ck_assert_uint_lt(film->wire.records.capacity + film->host_bytes.capacity, 2000000);
    explain_last_screens(&report, &wired.film);
    assert_contains(buffer_text(&report), "the film was cut");
    assert_contains(buffer_text(&report), "painted 1024 times");
    buffer_free(&report);
}
END_TEST

void add_film_tests(TCase *tests)
{
    tcase_add_loop_test(tests, whole_screens_are_told_from_the_rest, 0, COUNT_OF(films));
    tcase_add_test(tests, a_counter_that_never_rests_lets_the_other_row_be_seen);
    tcase_add_test(tests, a_pulse_and_a_parked_cursor_are_kept);
    tcase_add_test(tests, polling_is_not_painting);
    tcase_add_test(tests, a_held_up_repaint_looks_unfinished);
    tcase_add_test(tests, an_hour_of_repaints_is_cut_and_says_so);
}
