#include "tests/unit/support.h"

#include "emu/core/capture/reader.h"

static struct buffer result;

static bool keep(void *context, int64_t time, const uint8_t *bytes, size_t count)
{
    (void)time;
    buffer_add(context, bytes, count);
    return true;
}

/* A byte at a time, which is the hardest split. */
static bool read_hex(const char *text, size_t length, struct problem *problem)
{
    struct reader *reader = reader_new("hex", keep, &result);
    bool ok = true;
    buffer_truncate(&result, 0);
    for (size_t i = 0; ok && i < length; i++)
        ok = reader_feed(reader, (const uint8_t *)text + i, 1, problem);
    ok = ok && reader_finish(reader, problem);
    reader_free(reader);
    return ok;
}

static const char *const forms[] = {
    "FE 58 41 42",
    "fe58\r\n4142\r\n",
    "\xEF\xBB\xBF{0xFE,0x58, 0x41, 0x42}; // clear, then AB",
    "# a capture\n\\xFE\\x58\\x41\\x42",
    "FEh 58h $41 $42",
    "FE:58:41-42",
    "00000000: fe58 4142                                .XAB\n",
    "00000000: fe 58 41 42  .XAB\n",
    "00000000  fe 58 41 42                                       |.XAB|\n00000004\n",
    "000001f0: fe58  .X\n000001f2: 4142  AB\n",
    "0000   fe 58 41 42   .XAB\n",
};

START_TEST(hex_is_read_as_people_paste_it)
{
    struct problem problem;
    ck_assert_msg(read_hex(forms[_i], strlen(forms[_i]), &problem), "%s", problem.text);
    ck_assert_str_eq(buffer_text(&result), "\xFEXAB");
    ck_assert(looks_like_a_log((const uint8_t *)forms[_i], strlen(forms[_i])));
}
END_TEST

START_TEST(utf16_is_read_too)
{
    struct problem problem;
    ck_assert(read_hex("\xFF\xFE"
                       "F\0E\0 \0"
                       "5\0"
                       "8\0\r\0\n\0",
                       16, &problem));
    ck_assert_str_eq(buffer_text(&result), "\xFEX");
}
END_TEST

START_TEST(a_star_repeats_the_row_above)
{
    static const char dump[] =
        "00000000  61 61 61 61 61 61 61 61  61 61 61 61 61 61 61 61  |aaaaaaaaaaaaaaaa|\n"
        "*\n00000040  62                                                |b|\n00000041\n";
    struct problem problem;
    ck_assert(read_hex(dump, sizeof dump - 1, &problem));
    ck_assert_uint_eq(strspn(buffer_text(&result), "a"), 0x40);
    ck_assert_uint_eq(result.length, 0x41);
}
END_TEST

START_TEST(a_line_may_be_of_any_length)
{
    static const char *const words[] = {"0x41,", "41", "\\x41", "41 ", "4141 "};
    struct buffer text = {0};
    struct problem problem;
    for (int i = 0; i < 600000; i++)
        buffer_add_text(&text, words[_i]);
    ck_assert_msg(read_hex(buffer_text(&text), text.length, &problem), "%s", problem.text);
    ck_assert_uint_eq(strspn(buffer_text(&result), "A"), _i == 4 ? 1200000 : 600000);
    buffer_free(&text);
}
END_TEST

START_TEST(a_mistake_is_placed_and_explained)
{
    static const struct {
        const char *text;
        int line, column;
        const char *cause;
    } mistakes[] = {
        {"FE 58\r\n41 4G", 2, 4, "\"4G\" is not hex"},
        {"254 88", 1, 1, "--from decimal"},
        {"0000000 58fe 4241", 1, 9, "hexdump -C"},
        {"00000000: fe58  .X\n00000010: 4142  AB", 2, 1, "a line is missing"},
        {"00000000: fe58  .X\n$ ls", 2, 1, "does not start with an offset"},
    };
    for (int i = 0; i < COUNT_OF(mistakes); i++) {
        struct problem problem;
        ck_assert(!read_hex(mistakes[i].text, strlen(mistakes[i].text), &problem));
        assert_contains(problem.text, mistakes[i].cause);
        ck_assert_int_eq(problem.line, mistakes[i].line);
        ck_assert_int_eq(problem.column, mistakes[i].column);
    }
}
END_TEST

START_TEST(plain_text_is_not_taken_for_hex)
{
    static const char *const texts[] = {"Hello",      "12 34 56",         "12:30:45",
                                        "\376XFE 58", "2026: 12 degrees", "FE"};
    for (int i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(!looks_like_a_log((const uint8_t *)texts[i], strlen(texts[i])), "%s",
                      texts[i]);
}
END_TEST

/* In memory of the exact size, so that the sanitizer sees a read past its end. */
START_TEST(hex_is_noticed_at_every_length_around_the_line_buffers)
{
    uint8_t *text = memset(malloc((size_t)_i), ' ', (size_t)_i);
    for (int i = 0; i + 2 < _i; i += 3) {
        text[i] = 'F';
        text[i + 1] = 'E';
    }
    ck_assert(looks_like_a_log(text, (size_t)_i));
    free(text);
}
END_TEST

void add_notation_tests(TCase *tests)
{
    tcase_add_loop_test(tests, hex_is_noticed_at_every_length_around_the_line_buffers, 4093, 4100);
    tcase_add_loop_test(tests, hex_is_read_as_people_paste_it, 0, COUNT_OF(forms));
    tcase_add_test(tests, utf16_is_read_too);
    tcase_add_test(tests, a_star_repeats_the_row_above);
    tcase_add_loop_test(tests, a_line_may_be_of_any_length, 0, 5);
    tcase_add_test(tests, a_mistake_is_placed_and_explained);
    tcase_add_test(tests, plain_text_is_not_taken_for_hex);
}
