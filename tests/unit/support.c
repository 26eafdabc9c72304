#include "tests/unit/support.h"

#include <stdarg.h>
#include <stdio.h>

#include "emu/tester/steps/scenario.h"

static struct host no_host;
static const struct step_observer nobody;
struct module wired;
struct stepper stepper;
struct device *const module = &wired.device;
static struct scenario scenario;

void start_module(const char *options)
{
    struct buffer text = {0};
    struct problem problem;
    scenario_free(&scenario);
    stepper_free(&stepper);
    stepper = stepper_of(&wired, &no_host, &nobody);
    no_host = (struct host){&wired, .scheduler = {.module = &wired}};
    module_free(&wired);
    buffer_printf(&text, "model %s\nscreen\n", options);
    ck_assert_msg(
        scenario_parse(&scenario, &(struct scenario_file){.text = text}, "a.scn", 0, &problem),
        "%s", problem.text);
    buffer_free(&text);
    module_init(&wired, &scenario.setup, &scenario.memory);
}

void parse_line(const char *line, struct step *step)
{
    struct problem problem;
    ck_assert_msg(scenario_step(&scenario, (struct script_line){line, 1, NULL}, step, &problem),
                  "%s: %.200s: %s", module->model->name, line, problem.text);
}

static void run_step(const char *line)
{
    struct step step;
    parse_line(line, &step);
    stepper_start(&stepper, &step);
    ck_assert_msg(stepper_poll(&stepper) == STEP_DONE, "%s: %.200s: %.900s", module->model->name,
                  line, buffer_text(&stepper.report));
    stepper_end_step(&stepper);
}

void run_steps(const char *format, ...)
{
    char text[4096];
    char *rest = NULL;
    va_list arguments;
    va_start(arguments, format);
    ck_assert_int_lt(vsnprintf(text, sizeof text, format, arguments), sizeof text);
    va_end(arguments);
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        run_step(line);
}

unsigned random_below(uint64_t *seed, unsigned limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*seed >> 33) % limit;
}

static void add_random_command(uint64_t *seed, const struct model *model, struct buffer *stream)
{
    const struct command *command = &commands[random_below(seed, (unsigned)command_count)];
    uint8_t bytes[MAX_COMMAND_LENGTH] = {COMMAND_PREFIX, command->opcode};
    for (int i = COMMAND_HEAD; i < MAX_COMMAND_LENGTH; i++)
        bytes[i] = (uint8_t)random_below(seed, random_below(seed, 4) ? 6 : 256);
    if (command->action == DO_LOCK && random_below(seed, 2)) {
        bytes[2] = 0xF5;
        bytes[3] = 0xA0;
    }
    buffer_add(stream, bytes, (size_t)command_length(command, model, bytes, MAX_COMMAND_LENGTH));
}

void add_random_stream(uint64_t *seed, const struct model *model, int items, struct buffer *stream)
{
    static const char *const texts[] = {"Hello, world", "0123456789012345678901234567890123456",
                                        "\r",           "\n",
                                        "\b",           "21\xC2\xB0",
                                        "\xE2\x82\xAC", "\xC3\xBEX",
                                        "254 88",       "1",
                                        "0xFE"};
    for (int i = 0; i < items; i++) {
        const unsigned kind = random_below(seed, 10);
        if (kind < 4 || i < 3)
            buffer_add_text(stream, texts[random_below(seed, COUNT_OF(texts))]);
        else if (kind < 9)
            add_random_command(seed, model, stream);
        else
            buffer_add_byte(stream, (uint8_t)random_below(seed, 256));
    }
}
