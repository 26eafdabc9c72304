#include "tests/unit/support.h"

#define HEADING "{\"format\": \"orbemu-eeprom\", \"version\": 1, \"model\": \"LK404-25\""

static const char *const refusals[][2] = {
    {"", "it is empty"},
    {HEADING, "damaged at line 1"},
    {"[]", "not an EEPROM file"},
    {"{\"format\": \"orbemu-eeprom\", \"version\": 2, \"model\": \"LK404-25\"}",
     "from a newer orbemu"},
    {"{\"format\": \"orbemu-eeprom\", \"version\": 1, \"model\": \"LCD4041\"}",
     "for the model LCD4041"},
    {"{\"format\": \"orbemu-eeprom\", \"model\": \"LK404-25\"}",
     "\"version\" must be a whole number"},
    {HEADING ", \"contrats\": 1}", "did you mean \"contrast\"?"},
    {HEADING ", \"serial_number\": null}", "does not save \"serial_number\""},
    {HEADING ", \"lock\": 1, \"lock\": 2}", "duplicate"},
    {HEADING ", \"lock\": 1, \"LOCK\": 2}", "did you mean \"lock\"?"},
    {HEADING ", \"contrast\": 256}", "contrast: must be a whole number from 0 to 255"},
    {HEADING ", \"baud\": 600}", "baud: must be a whole number from 977"},
    {HEADING ", \"i2c_address\": 81}", "must be even"},
    {HEADING ", \"light_minutes\": 91}", "from 0 to 90"},
    {HEADING ", \"wrap\": 1}", "true or false"},
    {HEADING ", \"gpo\": [true]}", "a list of 6"},
    {HEADING ", \"customer_data\": \"00\"}", "16 bytes in hex"},
    {HEADING ", \"startup_screen\": [\"\", \"é\", \"\", \"\"]}", "entry 2: column 1"},
    {HEADING
     ", \"startup_screen\": [\"12345678901234567890123456789012345678901\", \"\", \"\", \"\"]}",
     "longer than a row"},
};

START_TEST(a_bad_file_is_refused_with_its_cause)
{
    struct buffer file = {0};
    struct memory memory;
    struct problem problem;
    buffer_add_text(&file, refusals[_i][0]);
    ck_assert_msg(!eeprom_parse(&file, model_default(), NULL, &memory, &problem), "%s was accepted",
                  refusals[_i][0]);
    assert_contains(problem.text, refusals[_i][1]);
    buffer_free(&file);
}
END_TEST

START_TEST(a_hand_edited_file_loads)
{
    struct buffer file = {0};
    struct memory memory;
    struct memory expected;
    struct problem problem;
    buffer_add_text(&file, "\xEF\xBB\xBF" HEADING ",\r\n\t\"contrast\": 9\r\n}");
    ck_assert_msg(eeprom_parse(&file, model_default(), NULL, &memory, &problem), "%s",
                  problem.text);
    memory_init(&expected, model_default());
    ck_assert(!memory_equals(&memory, &expected));
    expected.settings.contrast = 9;
    ck_assert(memory_equals(&memory, &expected));
    buffer_free(&file);
}
END_TEST

void add_eeprom_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_bad_file_is_refused_with_its_cause, 0, COUNT_OF(refusals));
    tcase_add_test(tests, a_hand_edited_file_loads);
}
