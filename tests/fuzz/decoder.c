/* The first byte picks the model and the timing, the second the size of the pieces. The rest goes
 * to the device, whole and in pieces, with the same result. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "emu/core/module/time.h"
#include "emu/core/report/explain.h"
#include "tests/invariants.h"

static void play(struct module *module, const uint8_t *data, size_t size, size_t piece)
{
    static struct setup setup;
    struct problem problem;
    setup.device = (struct device_options){.model = &models[data[0] % 0x40 % model_count],
                                           .real_timing = data[0] & 0x40};
    if (model_has(setup.device.model, HAS_ONEWIRE))
        REQUIRE(device_option_set(&setup.device, "onewire", "ds18b20=-3", &problem));
    REQUIRE(device_options_finish(&setup.device, &problem));
    module_init(module, &setup, NULL);
    for (size_t at = 2; at < size; at += piece)
        cable_put(&module->cable, data + at, size - at < piece ? size - at : piece, NULL);
    module_run_until_idle(module);
    device_end_input(&module->device);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct module whole;
    static struct module split;
    if (size < 2)
        return 0;
    play(&whole, data, size, size);
    play(&split, data, size, 1U + data[1]);
    const char *broken = broken_invariant(&whole.device);
    if (broken)
        fprintf(stderr, "it should hold that %s\n", broken);
    REQUIRE(!broken);
    REQUIRE(memcmp(whole.device.screen.cells, split.device.screen.cells,
                   sizeof whole.device.screen.cells) == 0);
    REQUIRE(buffer_equals(&whole.replies.latest, &split.replies.latest));
    REQUIRE(memory_equals(&whole.device.memory, &split.device.memory));
    REQUIRE(whole.device.warnings.count == split.device.warnings.count);
    struct buffer text = {0};
    explain_history(&text, &whole);
    buffer_free(&text);
    module_free(&whole);
    module_free(&split);
    return 0;
}
