/* A scenario file, in any encoding. It is checked, not run. */
#include "tests/fuzz/fuzz.h"

#include "emu/tester/steps/scenario.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scenario scenario;
    struct buffer file = {0};
    struct problem problem = {0};
    buffer_add(&file, data, size);
    if (!scenario_parse(&scenario, &file, "/nonexistent/a.scn", 0, &problem))
        REQUIRE(problem.text[0] && problem.line >= 1 && problem.column >= 1);
    scenario_free(&scenario);
    buffer_free(&file);
    return 0;
}
