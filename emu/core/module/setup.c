#include "emu/core/module/setup.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/core/language/scanner.h"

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

bool fixed_paths_add(struct fixed_paths *paths, const char *path, struct problem *problem)
{
    enum { LONGEST_PATH = 500 };
    const char *name = path_name(path);
    if (strchr(path, '\n') || strspn(name, ".") == strlen(name) || strlen(path) > LONGEST_PATH)
        return FAIL(problem, "--as needs the name of a port, such as /dev/ttyUSB0 or COM6");
    if (paths->count == MOST_FIXED_PATHS)
        return FAIL(problem, "--as can be given %d times at most", MOST_FIXED_PATHS);
    paths->each[paths->count++] = must_strdup(path);
    return true;
}

void fixed_paths_free(struct fixed_paths *paths)
{
    while (paths->count > 0)
        free(paths->each[--paths->count]);
}

static bool set_as(struct setup *setup, const char *value, struct problem *problem)
{
    return fixed_paths_add(&setup->as, value, problem);
}

static bool set_pty(struct setup *setup, const char *value, struct problem *problem)
{
    replace(&setup->pty_link, must_strdup(value));
    return (value[0] && !strchr(value, '\n')) || FAIL(problem, "--pty needs a name for the link");
}

static bool set_tcp(struct setup *setup, const char *value, struct problem *problem)
{
    (void)problem;
    replace(&setup->tcp_address, must_strdup(value));
    return true;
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

/* The device sets those that have neither a function nor a flag here. */
static const struct setup_option {
    const char *name;
    bool (*set)(struct setup *setup, const char *value, struct problem *problem);
    bool is_of_this_run; /* so a recording leaves it out */
    size_t flag;         /* its place, for one without a value */
} options[] = {
    {"model", .is_of_this_run = true},
    {"eeprom", set_eeprom, .is_of_this_run = true},
    {.name = "font"},
    {"color", .set = set_color},
    {.name = "timing"},
    {.name = "jumper"},
    {.name = "quirk"},
    {.name = "firmware-version"},
    {.name = "onewire"},
    {.name = "keys"},
    {.name = "set"},
    {"as", .set = set_as},
    {"i2c", .set = set_i2c},
    {"pty", set_pty, .is_of_this_run = true},
    {"tcp", set_tcp, .is_of_this_run = true},
    {"cold-port", .flag = offsetof(struct setup, cold_port)},
    {"plain-pty", .flag = offsetof(struct setup, plain_pty)},
    {"real-time", .flag = offsetof(struct setup, real_time)},
};

struct names setup_option_names(void)
{
    return NAMES_OF(options);
}

bool setup_takes_value(const char *name)
{
    const int index = names_find(NAMES_OF(options), name);
    return index >= 0 && !options[index].flag;
}

bool setup_set(struct setup *setup, const char *name, const char *value, struct problem *problem)
{
    const int index = names_choose(NAMES_OF(options), name, "option", problem);
    if (index < 0)
        return false;
    const struct setup_option *option = &options[index];
    if (!option->is_of_this_run)
        buffer_printf(&setup->words, option->flag ? " --%s" : " --%s ", option->name);
    if (option->flag)
        return *((bool *)setup + option->flag) = true;
    if (!option->is_of_this_run)
        add_quoted_word(&setup->words, value);
    return option->set ? option->set(setup, value, problem)
                       : device_option_set(&setup->device, option->name, value, problem);
}

bool setup_finish(struct setup *setup, struct problem *problem)
{
    if (!device_options_finish(&setup->device, problem))
        return false;
    if (setup->palette && setup->device.model->glass->vfd)
        return FAIL(problem, "the %s is a VFD and always blue-green; --color is for the LCDs",
                    setup->device.model->name);
    if (setup->palette && model_has(setup->device.model, ANY_RGB_LIGHT))
        return FAIL(problem,
                    "the host sets the colour of the %s's backlight, so --color does not apply",
                    setup->device.model->name);
    if (setup->plain_pty && (setup->as.count || setup->i2c_bus))
        return FAIL(problem, "--as and --i2c need the library that --plain-pty leaves out");
    setup->palette = setup->palette ? setup->palette : &palettes[0];
    return true;
}

void setup_free(struct setup *setup)
{
    free(setup->eeprom);
    free(setup->pty_link);
    free(setup->tcp_address);
    fixed_paths_free(&setup->as);
    free(setup->i2c_bus);
    buffer_free(&setup->words);
    memset(setup, 0, sizeof *setup);
}
