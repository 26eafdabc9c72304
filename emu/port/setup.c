#include "emu/port/setup.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/number.h"
#include "emu/language/scanner.h"

enum { HIGHEST_I2C_BUS = 0xFFFFF };

static void replace(char **text, char *new_text)
{
    free(*text);
    *text = new_text;
}

static bool set_color(struct setup *setup, const char *value, struct problem *problem)
{
    const int index = names_choose(palette_names(), value, "colour", problem);
    setup->palette = index < 0 ? NULL : &palettes[index];
    return index >= 0;
}

static bool set_eeprom(struct setup *setup, const char *value, struct problem *problem)
{
    replace(&setup->eeprom, must_strdup(value));
    return value[0] || FAIL(problem, "--eeprom needs a file name");
}

static bool set_as(struct setup *setup, const char *value, struct problem *problem)
{
    replace(&setup->as_device, must_strdup(value));
    return (value[0] == '/' && !strchr(value, '\n')) ||
           FAIL(problem, "--as needs an absolute path, such as /dev/ttyUSB0");
}

static bool set_i2c(struct setup *setup, const char *value, struct problem *problem)
{
    int64_t bus = 0;
    if (!parse_number(value, &bus) || bus > HIGHEST_I2C_BUS)
        return FAIL(problem, "--i2c needs a bus number: 1 gives the host /dev/i2c-1");
    replace(&setup->i2c_bus, must_format("%d", (int)bus));
    setup->device.jumpers |= JUMPER_I2C;
    return true;
}

/* The device sets those that have no function here. */
static const struct {
    const char *name;
    bool (*set)(struct setup *setup, const char *value, struct problem *problem);
} options[] = {
    {"model", NULL},   {"eeprom", set_eeprom}, {"font", NULL},   {"color", set_color},
    {"timing", NULL},  {"jumper", NULL},       {"quirk", NULL},  {"firmware-version", NULL},
    {"onewire", NULL}, {"as", set_as},         {"i2c", set_i2c},
};

struct names setup_option_names(void)
{
    return NAMES_OF(options);
}

bool setup_set(struct setup *setup, const char *name, const char *value, struct problem *problem)
{
    const int index = names_choose(NAMES_OF(options), name, "option", problem);
    if (index < 0)
        return false;
    name = options[index].name;
    if (strcmp(name, "model") != 0 && options[index].set != set_eeprom) {
        buffer_printf(&setup->words, " --%s ", name);
        add_quoted_word(&setup->words, value);
    }
    return options[index].set ? options[index].set(setup, value, problem)
                              : device_option_set(&setup->device, name, value, problem);
}

bool setup_finish(struct setup *setup, struct problem *problem)
{
    if (!device_options_finish(&setup->device, problem))
        return false;
    if (setup->palette && setup->device.model->glass->vfd)
        return FAIL(problem, "the %s is a VFD and always blue-green; --color is for the LCDs",
                    setup->device.model->name);
    setup->palette = setup->palette ? setup->palette : &palettes[0];
    return true;
}

void setup_free(struct setup *setup)
{
    free(setup->eeprom);
    free(setup->as_device);
    free(setup->i2c_bus);
    buffer_free(&setup->words);
    memset(setup, 0, sizeof *setup);
}
