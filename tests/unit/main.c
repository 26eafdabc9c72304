#include "tests/unit/support.h"

int main(void)
{
    static const struct {
        const char *name;
        void (*add)(TCase *tests);
    } suites[] = {
        {"commands", add_command_tests}, {"decoder", add_decoder_tests},
        {"eeprom", add_eeprom_tests},    {"film", add_film_tests},
        {"flat", add_flat_tests},        {"notations", add_notation_tests},
        {"library", add_library_tests},  {"line", add_line_tests},
        {"onewire", add_onewire_tests},  {"properties", add_property_tests},
        {"rfc2217", add_rfc2217_tests},  {"steps", add_step_tests},
        {"warnings", add_warning_tests}, {"rules", add_rule_tests},
        {"clock", add_clock_tests},      {"scenes", add_scene_tests},
    };
    SRunner *runner = srunner_create(NULL);
    for (int i = 0; i < COUNT_OF(suites); i++) {
        Suite *suite = suite_create(suites[i].name);
        TCase *tests = tcase_create(suites[i].name);
        tcase_set_timeout(tests, 300); /* only to end a hang */
        suites[i].add(tests);
        suite_add_tcase(suite, tests);
        srunner_add_suite(runner, suite);
    }
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
