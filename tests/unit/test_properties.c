/* Seeded random streams, on every model. A failure names its seed. */
#include "tests/unit/support.h"

#include "emu/core/module/time.h"
#include "emu/core/report/snapshot.h"
#include "emu/device/i2c.h"
#include "emu/device/keypad.h"
#include "tests/invariants.h"

enum { SEEDS = 24 };

static void start_variant(const struct model *model, unsigned variant)
{
    char *options = must_format(
        "%s --timing %s%s", model->name, variant & 1 ? "real" : "instant",
        variant & 2 && model_has(model, HAS_ONEWIRE) ? " --onewire ds18b20 --onewire ds18b20" : "");
    start_module(options);
    free(options);
}

static void play_in_pieces(const struct buffer *stream, uint64_t seed, unsigned largest,
                           struct buffer *outcome)
{
    for (size_t at = 0; at < stream->length;) {
        const size_t piece =
            (size_t)earlier(1 + random_below(&seed, largest), (int64_t)(stream->length - at));
        cable_put(&wired.cable, stream->bytes + at, piece, NULL);
        at += piece;
    }
    module_run_until_idle(&wired);
    device_end_input(module);
    buffer_truncate(outcome, 0);
    json_t *state = snapshot_state(&wired);
    json_object_del(state, "hints"); /* those that one piece earns may come in another order */
    add_json_line(outcome, state);
    for (enum warning_code code = WARNING_CODES; code < ALL_CODES; code++)
        buffer_add_byte(outcome, warnings_include(&module->hints, code));
    eeprom_format(&module->memory, module->model, outcome);
}

START_TEST(any_split_gives_the_same_state)
{
    static const unsigned largest_pieces[] = {1, 3, 50};
    struct buffer stream = {0};
    struct buffer whole = {0};
    struct buffer split = {0};
    for (unsigned number = 0; number < SEEDS; number++) {
        uint64_t seed = number * 100U + (unsigned)_i;
        buffer_truncate(&stream, 0);
        add_random_stream(&seed, &models[_i], 80, &stream);
        start_variant(&models[_i], number);
        play_in_pieces(&stream, seed, INT32_MAX, &whole);
        for (int i = 0; i < COUNT_OF(largest_pieces); i++) {
            start_variant(&models[_i], number);
            play_in_pieces(&stream, seed, largest_pieces[i], &split);
            ck_assert_msg(buffer_equals(&whole, &split), "seed %u, pieces up to %u", number,
                          largest_pieces[i]);
        }
    }
    buffer_free(&stream);
    buffer_free(&whole);
    buffer_free(&split);
}
END_TEST

START_TEST(save_then_load_is_the_identity)
{
    int64_t writes = 0;
    for (unsigned number = 0; number < SEEDS; number++) {
        uint64_t seed = number * 100U + (unsigned)_i;
        struct buffer stream = {0};
        struct buffer file = {0};
        struct memory loaded;
        struct problem problem;
        start_module(models[_i].name);
        add_random_stream(&seed, &models[_i], 400, &stream);
        cable_put(&wired.cable, stream.bytes, stream.length, NULL);
        eeprom_format(&module->memory, module->model, &file);
        ck_assert_msg(eeprom_parse(&file, module->model, NULL, &loaded, &problem), "seed %u: %s",
                      number, problem.text);
        ck_assert_msg(memory_equals(&loaded, &module->memory), "seed %u", number);
        writes += loaded.writes;
        buffer_free(&stream);
        buffer_free(&file);
    }
    ck_assert_int_gt(writes, SEEDS);
}
END_TEST

static void do_something(uint64_t *seed)
{
    struct buffer bytes = {0};
    uint8_t read[20];
    const unsigned choice = random_below(seed, 20);
    const int keys = model_key_count(module->model);
    add_random_stream(seed, module->model, 8, &bytes);
    for (size_t i = 0; choice < 4 && i < bytes.length; i++)
        bytes.bytes[i] =
            (uint8_t)(random_below(seed, 3) ? random_below(seed, 256) : COMMAND_PREFIX);
    if (choice < 10)
        cable_put(&wired.cable, bytes.bytes, bytes.length, NULL);
    else if (choice < 12)
        i2c_write(module, module->settings.i2c_address, bytes.bytes, bytes.length);
    else if (choice == 12)
        i2c_read(module, module->settings.i2c_address, read, sizeof read);
    else if (choice == 13)
        device_set_power(module, random_below(seed, 4) > 0);
    else if (choice == 14)
        device_set_stalled(module, random_below(seed, 3) == 0);
    else if (choice == 15)
        device_set_jumper(module, module->model->firmware->jumpers & 1U << random_below(seed, 4),
                          random_below(seed, 2));
    else if (choice < 19 && keys)
        (choice == 16 ? keypad_release : keypad_hold)(module,
                                                      (int)random_below(seed, (unsigned)keys));
    module_advance(&wired, random_below(seed, 200) * MILLISECOND);
    buffer_free(&bytes);
}

START_TEST(nothing_breaks_the_invariants)
{
    for (unsigned number = 0; number < SEEDS; number++) {
        uint64_t seed = number * 100U + (unsigned)_i;
        const char *broken = NULL;
        start_variant(&models[_i], number);
        for (int turn = 0; turn < 300 && !broken; turn++) {
            do_something(&seed);
            broken = broken_invariant(module);
        }
        ck_assert_msg(!broken, "seed %u: it should hold that %s", number, broken);
    }
}
END_TEST

void add_property_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_split_gives_the_same_state, 0, model_count);
    tcase_add_loop_test(tests, save_then_load_is_the_identity, 0, model_count);
    tcase_add_loop_test(tests, nothing_breaks_the_invariants, 0, model_count);
}
