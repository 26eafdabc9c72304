/* An EEPROM file. One that loads gives a sound device, and is the same after a save. */
#include "tests/fuzz/fuzz.h"

#include "emu/core/eeprom/format.h"
#include "tests/invariants.h"

static void try_as(const struct model *model, const struct buffer *file)
{
    static struct device device;
    struct device_options options = {.model = model};
    struct memory memory;
    struct memory again;
    struct problem problem;
    if (!eeprom_parse(file, model, NULL, &memory, &problem))
        return;
    struct buffer saved = {0};
    eeprom_format(&memory, model, &saved);
    REQUIRE(eeprom_parse(&saved, model, NULL, &again, &problem) && memory_equals(&memory, &again));
    REQUIRE(device_options_finish(&options, &problem));
    device_init(&device, &options, &memory);
    device_run(&device, MINUTE, (const uint8_t *)"\xFE\x91\x01", 3);
    REQUIRE(!broken_invariant(&device));
    buffer_free(&saved);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer file = {0};
    buffer_add(&file, data, size);
    try_as(model_find("LK404-25"), &file);
    try_as(model_find("VK202-25"), &file);
    try_as(model_find("MOS-AL-202A"), &file);
    buffer_free(&file);
    return 0;
}
