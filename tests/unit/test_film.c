/* Which screens are whole. The time is the test's own, so every gap is exact. */
#include "tests/unit/support.h"

#include "emu/core/module/time.h"
#include "emu/core/report/explain.h"
#include "emu/tester/steps/likeness.h"

/* A script is what a host writes, with | for a pause of 20 ms, ~ for one of 5 ms, and ; for one
 * that is long enough to end any screen. */
static void play(const char *script)
{
    for (; *script; script++) {
        const uint8_t byte = *script == '@' ? COMMAND_PREFIX : (uint8_t)*script;
        if (strchr("|~;", *script))
            module_advance(&wired, (*script == '~' ? 5 : *script == '|' ? 20 : 100) * MILLISECOND);
        else
            cable_put(&wired.cable, &byte, 1, NULL);
    }
}

/* The whole screens after the startup screen, as "row 1/row 2,". */
static const char *whole_screens(void)
{
    static struct buffer text;
    struct film *film = &wired.film;
    buffer_truncate(&text, 0);
    for (int64_t number = 1; number < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        for (int row = 0; row < 2 && shot->is_whole; row++) {
            buffer_add_text(&text, device_row(film_show(film, &shot->picture), row).text);
            while (text.length && text.bytes[text.length - 1] == ' ')
                buffer_truncate(&text, text.length - 1);
            buffer_add_text(&text, row == 0 ? "/" : ",");
        }
    }
    return buffer_text(&text);
}

static bool was_written(const char *word)
{
    struct wanted_text text = {.length = (int)strlen(word)};
    for (int i = 0; i < text.length; i++)
        text.cells[i] = (struct wanted_cell){word[i], (uint32_t)word[i]};
    struct film *film = &wired.film;
    for (int64_t number = 0; number < film->reel.end; number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        if (shot_has_text(shot, film_show(film, &shot->picture), &text, NULL))
            return true;
    }
    return false;
}

#define ROW_2 "@G\1\2"
#define WIPE "@H        |        |"

static const char *const films[][2] = {
    {"@X|AB|C|@X|AB|C|@X|AB|C;", "ABC/,ABC/,ABC/,"},
    {"\f|A|B|\f|C|D;", "AB/,CD/,"},
    {"@X@X|\f|A;", "A/,"},
    {"@XA@XB;", "B/,"},
    {"@XA;@X;@XA;", "A/,/,A/,"},
    {"@XA;" WIPE "@HB|" ROW_2 "b|" WIPE "@HB|" ROW_2 "b|" WIPE "@HC;", "A/,B/b,B/b,C/,"},
    /* A number grows to the left before it reaches the old one's paint. */
    {"@X 99|@H1|0|0|@H1|0|1;", " 99/,100/,101/,"},
    /* In place, the rows of two pages are not mixed. */
    {"@XA" ROW_2 "a|@HA|" ROW_2 "a|@HB|" ROW_2 "b|@HB|" ROW_2 "b;", "A/a,A/a,B/b,B/b,"},
    /* Only the cells that change are written. */
    {"@X10.8|@G\4\0019|@G\2\0011@G\4\0010|@G\4\0011;", "10.8/,10.9/,11.0/,11.1/,"},
    /* A row that was erased does not come back. */
    {"@XA" ROW_2 "keep;@X1" ROW_2 ".|@H2@G\2\2.|@H3;", "A/keep,1/.,2/..,3/..,"},
    {"@XA" ROW_2 "a;@HERR" ROW_2 " @HA  " ROW_2 "a;", "A/a,A/a,"},
    {"@XA@H|B@H|C@H;", "A/,B/,C/,"},
    {"@X@Q1\n2\n|3\n|4\n;", "2/,3/,4/,"},
    {"@X@Q1\n2\n3\n4\n5;", "4/5,"},
    /* Polling the keypad is no painting, so it does not hold the screen open. */
    {"@XA|@6|@6|@6|@6|@6", "A/,"},
};

START_TEST(whole_screens_are_told_from_the_rest)
{
    start_module("LCD0821");
    play(films[_i][0]);
    ck_assert_str_eq(whole_screens(), films[_i][1]);
}
END_TEST

START_TEST(gaps_says_how_long_a_pause_may_be)
{
    start_module("LCD0821");
    run_steps("gaps 150ms");
    play("@X;A;" ROW_2 "a;;");
    ck_assert_str_eq(whole_screens(), "A/a,");
}
END_TEST

/* At 1200 baud a byte takes 8 ms. The pause that counts is the host's, not the one that the module
 * sees, and it counts though nobody looks while the byte is on its way. */
START_TEST(a_slow_line_makes_no_pauses_and_hides_none)
{
    start_module("LCD0821 --timing real --set baud=1200");
    const int64_t longest_gap = wired.film.camera.gaps + wired.film.camera.oversleep;
    play("@XA");
    module_run_until_idle(&wired);
    module_advance(&wired, longest_gap + (_i ? MILLISECOND : -MILLISECOND));
    play("B;");
    ck_assert_str_eq(whole_screens(), _i ? "A/,AB/," : "AB/,");
}
END_TEST

START_TEST(a_host_that_never_stops_still_has_screens)
{
    start_module("LCD0821 --timing real");
    for (int i = 0; i < 100; i++)
        play("@XAB" ROW_2 "cd");
    module_advance(&wired, 300 * MILLISECOND);
    ck_assert(module_is_busy(&wired));
    ck_assert_str_eq(whole_screens(), "AB/cd,");
}
END_TEST

START_TEST(a_pulse_and_a_parked_cursor_are_kept)
{
    const struct reel *reel = &wired.film.reel;
    start_module("LCD0821");
    play("@XA@G\5\2|@H~B");
    ck_assert_int_eq(reel_at(reel, reel->last_whole)->picture.look.column, 4);
    play(";@W~@V;");
    ck_assert(reel_at(reel, reel->end - 2)->picture.look.gpos[0]);
    const int64_t shots = reel->end;
    play("@W@V;");
    ck_assert_int_eq(reel->end, shots);
}
END_TEST

START_TEST(a_mixture_of_two_screens_was_never_written)
{
    start_module(_i ? "LCD0821 --timing real" : "LCD0821");
    play("@X10.9;@H1~1~.~0;@H11.9@H12.0@H12.1;");
    ck_assert(was_written("10.9") && was_written("11.9") && was_written("12.0"));
    ck_assert(!was_written("12.9"));
    start_module(_i ? "LCD0821 --timing real" : "LCD0821");
    play("@X10.9;@H1~1~.~0;");
    ck_assert(!was_written("11.9"));
}
END_TEST

/* A twin of the module reads the same bytes one at a time, and keeps every state of its glass. */
struct twin {
    struct device device;
    struct buffer states;
};

static void keep_state(void *context, enum screen_change change, int row, int column, int count)
{
    (void)change, (void)row, (void)column, (void)count;
    struct twin *twin = context;
    buffer_add(&twin->states, twin->device.screen.cells, sizeof twin->device.screen.cells);
}

static void add_random_painting(uint64_t *seed, struct buffer *stream, struct buffer *words)
{
    static const char *const others[] = {"\xFEX", "\n", "\xFEQ", "\xFER", "\f", "    ", "\xFEW\1"};
    for (int i = 0; i < 40; i++) {
        char word[8] = "";
        const unsigned length = 2 + random_below(seed, 4);
        for (unsigned at = 0; at < length; at++)
            word[at] = (char)('a' + random_below(seed, 26));
        buffer_printf(stream, "\xFEG%c%c%s", 1 + random_below(seed, 21 - length),
                      1 + random_below(seed, 4), word);
        buffer_add(words, word, sizeof word);
        if (random_below(seed, 3) == 0)
            buffer_add_text(stream, others[random_below(seed, COUNT_OF(others))]);
    }
}

static void send_in_random_pieces(uint64_t *seed, const struct buffer *stream)
{
    static const int64_t pauses[] = {0, 0, 0, MILLISECOND, 20 * MILLISECOND, 100 * MILLISECOND};
    const unsigned longest = 1U << random_below(seed, 8);
    for (size_t at = 0, count = 0; at < stream->length; at += count) {
        count = (size_t)earlier(1 + random_below(seed, longest), (int64_t)(stream->length - at));
        cable_put(&wired.cable, stream->bytes + at, count, NULL);
        module_advance(&wired, pauses[random_below(seed, COUNT_OF(pauses))]);
    }
    module_run_until_idle(&wired);
    module_advance(&wired, SECOND);
}

START_TEST(each_shot_was_on_the_glass_and_each_word_is_in_one)
{
    static struct twin twin;
    uint64_t seed = (uint64_t)_i;
    struct buffer stream = {0};
    struct buffer words = {0};
    start_module(_i % 2 ? "LK204-25 --timing real" : "LK204-25");
    twin.device = *module;
    twin.device.real_timing = false;
    twin.device.listener = (struct listener){0};
    twin.device.screen.watcher = (struct screen_watcher){keep_state, &twin};
    keep_state(&twin, SCREEN_CLEARED, 0, 0, 0);
    add_random_painting(&seed, &stream, &words);
    for (size_t at = 0; at < stream.length; at++)
        device_run(&twin.device, 0, stream.bytes + at, 1);
    send_in_random_pieces(&seed, &stream);

    const size_t size = sizeof twin.device.screen.cells;
    size_t at = 0;
    for (int64_t number = 0; number < wired.film.reel.end; number++) {
        const struct shot *shot = reel_at(&wired.film.reel, number);
        while (at < twin.states.length &&
               memcmp(twin.states.bytes + at, shot->picture.cells, size) != 0)
            at += size;
        ck_assert_msg(at < twin.states.length, "shot %d never was, or is out of order",
                      (int)number);
    }
    for (const char *word = buffer_text(&words); word < buffer_text(&words) + words.length;
         word += 8)
        ck_assert_msg(was_written(word), "the film has lost \"%s\"", word);
    buffer_free(&twin.states);
    buffer_free(&stream);
    buffer_free(&words);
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
    ck_assert_uint_lt(film->wire.records.capacity + film->streams[HOST_BYTES].latest.capacity,
                      2000000);
    explain_last_screens(&report, &wired.film);
    assert_contains(buffer_text(&report), "the film was cut");
    assert_contains(buffer_text(&report), "painted 1024 times");
    buffer_free(&report);
}
END_TEST

void add_film_tests(TCase *tests)
{
    tcase_add_loop_test(tests, whole_screens_are_told_from_the_rest, 0, COUNT_OF(films));
    tcase_add_test(tests, gaps_says_how_long_a_pause_may_be);
    tcase_add_loop_test(tests, a_slow_line_makes_no_pauses_and_hides_none, 0, 2);
    tcase_add_test(tests, a_host_that_never_stops_still_has_screens);
    tcase_add_test(tests, a_pulse_and_a_parked_cursor_are_kept);
    tcase_add_loop_test(tests, a_mixture_of_two_screens_was_never_written, 0, 2);
    tcase_add_loop_test(tests, each_shot_was_on_the_glass_and_each_word_is_in_one, 0, 400);
    tcase_add_test(tests, an_hour_of_repaints_is_cut_and_says_so);
}
