/* I2C and 1-Wire. */
#include "emu/tester/steps/stepper.h"

#include <string.h>

#include "emu/device/i2c.h"

enum { LONGEST_I2C_READ = 8192 };

static bool parse_address(struct scanner *scanner, struct step *step)
{
    if (!model_has(scanner->scope->model, HAS_I2C))
        return scan_fail(scanner, "the %s has no I2C interface", scanner->scope->model->name);
    return scan_number(scanner, "an 8-bit address", 0, UINT8_MAX, &step->number);
}

static bool parse_write(struct scanner *scanner, struct step *step)
{
    return parse_address(scanner, step) && parse_bytes(scanner, step);
}

static bool parse_read(struct scanner *scanner, struct step *step)
{
    return parse_address(scanner, step) &&
           scan_number(scanner, "a number of bytes", 1, LONGEST_I2C_READ, &step->count);
}

static enum outcome answer(struct stepper *stepper, enum i2c_result result)
{
    static const char *const naks[] = {[I2C_ADDRESS_NAK] = "address", [I2C_DATA_NAK] = "data"};
    stepper->answer = json_pack("{ss?}", "nak", naks[result]);
    return STEP_DONE;
}

static enum outcome write_bus(struct stepper *stepper, const struct step *step)
{
    struct module *module = stepper->module;
    const int64_t before = module->device.receiver.offset;
    const enum i2c_result result =
        i2c_write(&module->device, (uint8_t)step->number, step->bytes.bytes, step->bytes.length);
    const int64_t taken =
        earlier(module->device.receiver.offset - before, (int64_t)step->bytes.length);
    film_hear_host(&module->film, step->bytes.bytes, (size_t)taken);
    return answer(stepper, result);
}

static enum outcome read_bus(struct stepper *stepper, const struct step *step)
{
    uint8_t bytes[LONGEST_I2C_READ];
    const size_t count = (size_t)step->count;
    const enum i2c_result result =
        i2c_read(&stepper->module->device, (uint8_t)step->number, bytes, count);
    answer(stepper, result);
    if (result == I2C_ACKNOWLEDGED)
        json_object_set_new(stepper->answer, "read", json_from_bytes(bytes, count));
    return STEP_DONE;
}

static enum outcome probe_bus(struct stepper *stepper, const struct step *step)
{
    const bool answers = !stepper->module->cable.is_unplugged &&
                         i2c_answers(&stepper->module->device, (uint8_t)step->number);
    return answer(stepper, answers ? I2C_ACKNOWLEDGED : I2C_ADDRESS_NAK);
}

enum { ADD_SENSOR, SET_SENSOR, REMOVE_SENSOR };

static bool change_bus(struct onewire *bus, const struct step *step, int64_t now,
                       struct problem *problem)
{
    if (step->count == ADD_SENSOR)
        return onewire_add(bus, step->rom, (int)step->number, problem);
    return step->count == SET_SENSOR ? onewire_set(bus, step->rom, (int)step->number, now, problem)
                                     : onewire_remove(bus, step->rom, problem);
}

static bool parse_onewire(struct scanner *scanner, struct step *step)
{
    static const char *const operations[] = {"add", "set", "remove"};
    static const char *const kinds[] = {"ds18b20"};
    const struct scope *scope = scanner->scope;
    if (!model_has(scope->model, HAS_ONEWIRE))
        return scan_fail(scanner, "the %s has no 1-Wire bus", scope->model->name);
    step->count = names_find(NAMES_OF(operations), step->kind->words + strlen("onewire "));
    if (step->count == ADD_SENSOR && scan_choice(scanner, NAMES_OF(kinds), "1-Wire device") < 0)
        return false;
    if (!onewire_parse_rom(scan_word(scanner, "#").text, step->rom, scanner->problem))
        return scan_blame(scanner);
    int temperature = ROOM_TEMPERATURE;
    if ((step->count == SET_SENSOR || (step->count == ADD_SENSOR && !scan_at_end(scanner))) &&
        !onewire_parse_celsius(scan_word(scanner, "#").text, &temperature, scanner->problem))
        return scan_blame(scanner);
    step->number = temperature;
    return !scope->rehearsal || change_bus(&scope->rehearsal->bus, step, 0, scanner->problem) ||
           blame_step(scanner);
}

static enum outcome change_sensor(struct stepper *stepper, const struct step *step)
{
    struct device *device = &stepper->module->device;
    return done_if(stepper, change_bus(&device->bus, step, device->now, &stepper->problem));
}

const struct step_kind bus_steps[] = {
    {"i2c write", "ADDR BYTES",
     "With the manuals' 8-bit address. A refusal is the warning `i2c-nak`",
     STEP_ACTS | STEP_RECORDED | STEP_AS_HOST | STEP_IS_PLUMBING, .parse = parse_write,
     .run = write_bus},
    {"i2c read", "ADDR N", "Check what it gave with `expect reply`",
     STEP_ACTS | STEP_RECORDED | STEP_AS_HOST | STEP_IS_PLUMBING, .parse = parse_read,
     .run = read_bus},
    {"i2c probe", "ADDR", "Asks whether the address answers, without a warning",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_IS_PLUMBING, .parse = parse_address, .run = probe_bus},
    {"onewire add", "ds18b20 ROM [CELSIUS]", "Attaches a thermometer, at 25 degrees unless given",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED, .parse = parse_onewire, .run = change_sensor},
    {"onewire set", "ROM CELSIUS", "Changes its temperature",
     STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED, .parse = parse_onewire, .run = change_sensor},
    {"onewire remove", "ROM", "Takes it off the bus", STEP_ACTS | STEP_ASKS_NOTHING | STEP_RECORDED,
     .parse = parse_onewire, .run = change_sensor},
    {0},
};
