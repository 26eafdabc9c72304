/* "What counts as seen", as a table of small films. */
#include "tests/unit/scripted_host.h"

#define PASSES ""

/* A verdict is the line that fails and a part of its report, or after ! a part that it must lack.
 */
static const struct small_film {
    const char *host, *steps, *verdict;
} films[] = {
    /* 1. Only whole screens count. */
    {"0 Ab; 25 +c", "expect row 1 \"Ab\"", PASSES},
    {"0 Ab; 20 +c", "expect row 1 \"Ab\"", "1: only on a half-painted screen"},
    {"0 Ab; 0 Cd", "expect row 1 \"Ab\"", "1: in the midst of bytes that came together"},
    {"0 Ab; 100 +c", "gaps 150ms\nexpect row 1 \"Ab\"", "2: half-painted"},
    {"0 A; 100 +@X; 150 A", "expect row 1 \"A\" for 1s", PASSES},
    {"0 A; 100 +@X; 200 A", "expect row 1 \"A\" for 1s", "1: only for 100 ms of the 1.0 s"},
    {"0 A; 100 B", "expect row 1 \"A\"\nexpect row 1 \"B\"", PASSES},
    {"0 B; 100 A", "expect row 1 \"A\"\nexpect row 1 \"B\"",
     "2: showed this at 0.000 s, but had moved on by 0.100 s"},
    {"0 A; 1399 B", "expect row 1 \"B\" within 1400ms", PASSES},
    {"0 A; 1401 B", "expect row 1 \"B\" within 1400ms", "1: row 1 differs"},

    /* 2. A screen must last. */
    {"0 Ab; 10 Cd", "expect row 1 \"Ab\"", PASSES},
    {"0 Ab; 9 Cd", "expect row 1 \"Ab\"", "1: replaced it after 9 ms"},
    {"0 Ab; 6 Ab; 12 Cd", "expect row 1 \"Ab\"", PASSES},
    {"0 X; 100 Y; 350 X", "expect text \"X\"\nexpect no text \"X\"", PASSES},
    {"0 X; 100 Y; 349 X", "expect text \"X\"\nexpect no text \"X\"", "2: ended that after 249 ms"},
    {"1000 Fault", "expect no text \"Fault\"", "1: the text is there"},

    /* 3. Keys that are still unread make a screen provisional. */
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 150 V7",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V7\"", PASSES},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 150 V8",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V7\"",
     "3: not once the host had taken the last, at 0.150 s"},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 390 V8",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V7\"\nwait 1min\npress B",
     "3: still unread"},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 410 V8",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V7\"", PASSES},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 150 V8",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V6\"\nexpect row 1 \"V7\"\nexpect row 1 "
     "\"V8\"",
     PASSES},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 150 V8",
     "press A\npress A\npress A\nexpect row 1 \"V7\"", "4: still unread"},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 150 key; 150 V8; 900 V7",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V7\"", PASSES},
    {"0 V5; 1500 key; 1500 V6; 3000 key; 4500 key; 4500 V7",
     "expect row 1 \"V5\"\npress A A A\nexpect row 1 \"V6\"", "3: still unread"},
    {"0 V5; 50 key; 50 V6; 100 V7; 100 key; 200 V8", "press A A\nexpect row 1 \"V7\"",
     "2: still unread"},
    {"0 V5; 50 key; 50 V6; 100 key; 100 V7; 200 V8", "press A A\nexpect row 1 \"V7\"", PASSES},
    {"0 Deaf; 100 Tick; 200 Tock", "press A\nexpect row 1 \"Tick\"", PASSES},
    {"0 +@~\1; 0 Menu; 50 key; 50 Saved; 900 key; 900 Menu", "press A\nexpect row 1 \"Saved\"",
     PASSES},

    /* 4. The old screen proves nothing. */
    {"0 V9; 50 key", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"", PASSES},
    {"0 V9; 50 key; 299 V10", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"",
     "3: already there before the key"},
    {"0 V9; 50 key; 300 V10", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"", PASSES},
    {"0 V9; 50 key; 60 Wait; 900 V9", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"", PASSES},
    {"0 V9; 1900 key; 2100 V10", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"",
     "3: already there"},
    {"0 V9; 2100 V10", "expect row 1 \"V9\"\npress A\nexpect row 1 \"V9\"", PASSES},
    {"0 V9; 50 key; 100 V10", "expect row 1 \"V9\"\npress A\ndrain\nexpect row 1 \"V9\"",
     "4: already there"},
    {"0 V9; 50 key; 100 V10", "expect row 1 \"V9\"\npress A\njumper ttl on\nexpect row 1 \"V9\"",
     "4: already there"},
    {"0 V9; 50 key; 100 V10",
     "expect row 1 \"V9\"\npress A\nonewire add ds18b20 2801000000000029\nexpect row 1 \"V9\"",
     "4: already there"},
    {"0 V9; 50 key; 100 V10", "expect row 1 \"V9\"\npress A\ni2c probe 0x50\nexpect row 1 \"V9\"",
     "4: already there"},
    {"0 V9; 50 key; 100 V10", "expect row 1 \"V9\"\npress A\nwait 10ms\nexpect row 1 \"V9\"",
     "4: already there"},
    {"0 V9; 50 key; 100 on", "expect row 1 \"V9\"\npress A\nexpect gpo 1 off", "3: already there"},
    {"0 V9; 50 key; 100 +@\1", "expect row 1 \"V9\"\npress A\nexpect no warnings",
     "3: unknown-command"},
    {"0 V9; 50 key; 100 +@D", "expect row 1 \"V9\"\npress A\nexpect wrap on", "3: wrap is off"},
    {"0 T; 50 key; 50 T/Saved; 200 Other", "press A\nexpect row 2 \"Saved\"\nexpect row 1 \"T\"",
     PASSES},
    {"0 T; 50 key; 50 T/Saved; 200 X/Saved", "press A\nexpect row 2 \"Saved\"\nexpect row 1 \"T\"",
     "3: already there"},
    {"0 Ok; 1100 Hot",
     "expect no text \"Hot\"\nexpect row 1 \"Ok\" for 1s\njumper ttl on\nexpect no text \"Hot\"",
     "4: the text is there"},

    /* 5. `for` never starts again. */
    {"0 On", "expect text \"On\" for 2s", PASSES},
    {"0 On; 1999 Off; 2100 On", "expect text \"On\" for 2s", "1: `for` never starts again"},
    {"0 Shut; 21 key; 21 Open; 500 Shut", "wait 21ms\nexpect row 1 \"Shut\" for 1s", PASSES},
    {"0 Shut; 21 key; 21 Open; 500 Shut",
     "expect row 1 \"Shut\"\npress A\nexpect row 1 \"Shut\" for 1s", "3: never starts again"},
    {"0 A/x; 100 A/y", "expect row 1 \"A\" for 1s\nexpect row 2 \"x\"", "2: row 2 differs"},
    {"0 A/x; 1100 A/y", "expect row 1 \"A\" for 1s\nexpect row 2 \"x\"", PASSES},
    {"0 A; 1500 B", "expect row 1 \"A\" for 1s\nexpect row 1 \"A\" for 1s", "2: only for 500 ms"},

    /* 6. A ban misses nothing. */
    {"0 Up; 100 Fault; 100 Up", "always no text \"Fault\"\nwait 1s",
     "1: the first screen that had it"},
    {"0 Up; 50 key; 290 Fault; 290 Up", "always no text \"Fault\"\npress A",
     "1: the text is there"},
    {"0 Up; 100 Fine; 100 Up", "always no text \"Fault\"\nwait 1s", PASSES},

    /* 7. Outputs are judged on their edges. */
    {"0 A; 100 on; 101 off", "expect gpo 1 on\nexpect gpo 1 off", PASSES},
    {"0 A; 100 on; 100 off", "expect gpo 1 on", "1: GPO 1 is off"},
    {"0 A; 100 on; 100 wait; 100 off", "expect gpo 1 on\nexpect gpo 1 off", PASSES},
    {"0 A; 100 on; 100 wait; 100 off", "always gpo 1 off\nwait 1s", "1: GPO 1 is on"},
    {"0 A; 100 on; 100 +@7; 100 off", "always gpo 1 off\nwait 1s", "1: GPO 1 is on"},
    {"0 A; 100 on; 100 wait; 100 off", "wait 100ms\nexpect gpo 1 on", "2: GPO 1 is off"},

    /* `and` needs one moment. */
    {"0 L; 50 key", "expect row 1 \"L\"\npress A\nexpect gpo 1 off and row 1 \"L\" for 1s", PASSES},
    {"0 L; 50 key; 50 on; 500 off",
     "expect row 1 \"L\"\npress A\nexpect gpo 1 off and row 1 \"L\" for 1s", "3: GPO 1 is on"},
    {"0 L; 50 key; 50 on; 51 off",
     "expect row 1 \"L\"\npress A\nexpect gpo 1 off and row 1 \"L\" for 1s", "3: GPO 1 is on"},
    {"0 L; 50 key; 50 Open; 500 L",
     "expect row 1 \"L\"\npress A\nexpect gpo 1 off and row 1 \"L\" for 1s", "3: row 1 differs"},
    {"0 A; 100 B; 150 on; 155 off", "expect gpo 1 on and row 1 \"B\"", PASSES},
    {"0 A; 100 B; 150 on; 155 off; 155 C", "expect gpo 1 on and row 1 \"B\"", PASSES},
    {"0 A; 50 on; 60 off; 100 B", "expect gpo 1 on and row 1 \"B\"",
     "1: but not together with the rest"},
    {"0 A/a; 100 B/b", "expect row 1 \"A\" and row 2 \"b\"", "1: differs"},
    {"0 A; 100 B; 200 +@D; 300 C", "expect row 1 \"B\" and wrap off and received 254 68", PASSES},
    {"0 A; 100 B; 300 C; 400 +@D", "expect row 1 \"B\" and wrap off", "1: not together"},
    {"0 A; 100 on", "expect row 1 \"A\"\nalways row 1 \"A\" and gpo 1 off\nwait 1s",
     "2: GPO 1 is on"},

    /* Events move the position to when they happened. */
    {"0 A; 100 B; 200 C", "expect received \"B\"\nexpect row 1 \"B\"\nexpect row 1 \"C\"", PASSES},
    {"0 A; 100 B; 200 C", "expect received \"C\"\nexpect row 1 \"B\"", "2: row 1 differs"},
    {"0 AB", "expect received \"A\"\nexpect received \"A\"", "2: not these"},
    {"0 A; 100 +@D; 200 +@C", "wait 300ms\nexpect wrap off", "2: wrap is on"},
    {"0 A; 100 +@D; 200 +@C", "always wrap on\nwait 300ms", "1: it broke at 0.100 s"},

    /* Messages say what the host did. */
    {"0 A; 50 key; 50 key; 50 B", "press A\npress B\nexpect row 1 \"C\"",
     "3: faster than a finger"},
    {"0 A; 50 key; 50 B; 50 key", "press A\npress B\nexpect row 1 \"C\"",
     "3: faster than a finger"},
    {"0 A; 50 key; 50 B; 50 key; 50 B", "press A\npress B\nexpect row 1 \"C\"", "3: !finger"},
    {"0 A; 50 key; 150 key; 150 B", "press A\npress B\nexpect row 1 \"C\"", "3: !finger"},
    {"0 A; 100 B; 200 key; 200 C", "expect row 1 \"B\"\npress A\nexpect row 1 \"A\"",
     "3: !showed this"},
    {"0 A; 100 +@X; 300 A; 1000 +@X", "wait 500ms\nexpect row 1 \"A\" for 1s", "2: !gaps"},
    {"0 A; 100 +/b; 1000 A", "expect row 2 \"b\" for 2s", "1: say so with `gaps 130ms`"},
};

enum { MOST_LINES = 8 };

/* What was asked while the film grew, and what was found. */
struct played {
    char text[512];
    const char *lines[MOST_LINES + 1];
    struct asking askings[MOST_LINES + 1];
    int failed_line;
};

static void play(const struct small_film *film, int64_t interval, struct played *played)
{
    char *rest = NULL;
    memset(played, 0, sizeof *played);
    snprintf(played->text, sizeof played->text, "%s", film->steps);
    start_scripted_host(film->host);
    for (int i = 0; i == 0 || played->lines[i - 1]; i++) {
        played->lines[i] = strtok_r(i ? NULL : played->text, "\n", &rest);
        stepper.line.number = i + 1;
        const enum outcome outcome = play_step(played->lines[i], interval);
        played->askings[i] = stepper.progress.asking;
        if (outcome != STEP_DONE) {
            played->failed_line = stepper.broken_rule ? stepper.broken_rule->line.number : i + 1;
            return;
        }
        stepper_end_step(&stepper);
    }
}

START_TEST(a_small_film_has_its_verdict_however_often_it_is_polled)
{
    static struct played played;
    const struct small_film *film = &films[_i / 2];
    char *part = NULL;
    const int line = (int)strtol(film->verdict, &part, 10);
    play(film, _i % 2 ? MILLISECOND : HOUR, &played);
    const char *report = buffer_text(&stepper.report);
    ck_assert_msg(played.failed_line == line, "%s\n%s\nfailed at line %d, not %d: %.600s",
                  film->host, film->steps, played.failed_line, line, report);
    if (line && part[2] == '!')
        ck_assert_msg(!strstr(report, part + 3), "%s\n%s\n%.600s", film->host, film->steps, report);
    else if (line)
        assert_contains(report, part + 2);
}
END_TEST

START_TEST(the_whole_film_gives_the_same_verdicts_at_once)
{
    static struct played played;
    play(&films[_i], HOUR, &played);
    while (film_now(&wired.film) < 2 * MINUTE)
        run_scripted_host(film_now(&wired.film) + 10 * MILLISECOND);
    for (int i = 0; i < MOST_LINES; i++) {
        struct asking *then = &played.askings[i];
        struct bookmark fresh = {0};
        struct step step;
        if (!then->question.step)
            continue;
        parse_line(played.lines[i], &step);
        then->question.step = &step;
        const struct judgement now = judge(&wired.film, &then->question, &fresh);
        ck_assert_msg(now.ruling == then->judgement.ruling &&
                          memcmp(&now.position, &then->judgement.position, sizeof now.position) ==
                              0,
                      "%s\n%s\nline %d", films[_i].host, films[_i].steps, i + 1);
        step_free(&step);
    }
}
END_TEST

void add_rule_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_small_film_has_its_verdict_however_often_it_is_polled, 0,
                        2 * COUNT_OF(films));
    tcase_add_loop_test(tests, the_whole_film_gives_the_same_verdicts_at_once, 0, COUNT_OF(films));
}
