/* A scenario file, in any encoding. It is checked, not run. */
#include "tests/fuzz/fuzz.h"

#include "emu/tester/steps/scenario.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scenario scenario;
    struct buffer file = {0};
    struct problem problem = {0};
    buffer_add(&file, data, size);
    struct scenario_file whole = {.text = file};
    const bool is_sound = scenario_parse(&scenario, &whole, "/nonexistent/a.scn", 0, &problem);
    included_files_free(whole.included);
    if (!is_sound)
        REQUIRE(problem.text[0] && problem.line >= 1 && problem.column >= 1);
    scenario_free(&scenario);
    buffer_free(&file);
    return 0;
}
