#include "emu/steps/step.h"

#include <stdlib.h>
#include <string.h>

#include "emu/device/keypad.h"
#include "emu/language/variables.h"

static bool parse_send(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    return scan_bytes(scanner, context->font, context->folder, &step->bytes);
}

static bool parse_key(struct scanner *scanner, const struct step_context *context,
                      struct step *step)
{
    struct word key = scan_word(scanner, "");
    if (strlen(key.text) == 3 && strchr("'\"", key.text[0]) && key.text[2] == key.text[0])
        key = (struct word){{key.text[1]}};
    if (!key.text[0])
        return scan_fail(scanner, "expected a key, such as r1c1");
    step->number = keypad_choose(context->model, key.text, scanner->problem);
    return step->number >= 0 || scan_blame(scanner);
}

static bool parse_time(struct scanner *scanner, const struct step_context *context,
                       struct step *step)
{
    (void)context;
    if (step->verb == STEP_SETTLE && (scan_at_end(scanner) || scan_sees(scanner, "within")))
        return true;
    return scan_duration(scanner, &step->duration);
}

static bool parse_power(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    (void)context;
    static const char *const moves[] = {
        [POWER_OFF] = "off", [POWER_ON] = "on", [POWER_CYCLE] = "cycle"};
    step->number = scan_choice(scanner, NAMES_OF(moves), "power setting");
    return step->number >= 0;
}

static bool parse_jumper(struct scanner *scanner, const struct step_context *context,
                         struct step *step)
{
    const int index = scan_choice(scanner, NAMES_OF(jumper_names), "jumper");
    if (index < 0)
        return false;
    step->number = choose_jumper(context->model, jumper_names[index].name, scanner->problem);
    return step->number ? scan_switch(scanner, &step->on) : scan_blame(scanner);
}

static bool parse_i2c(struct scanner *scanner, const struct step_context *context,
                      struct step *step)
{
    static const char *const operations[] = {"write", "read", "probe"};
    static const enum verb verbs[] = {STEP_I2C_WRITE, STEP_I2C_READ, STEP_I2C_PROBE};
    if (!model_has(context->model, HAS_I2C))
        return scan_fail(scanner, "the %s has no I2C interface", context->model->name);
    const int index = scan_choice(scanner, NAMES_OF(operations), "I2C operation");
    if (index < 0 || !scan_number(scanner, "an 8-bit address", 0, UINT8_MAX, &step->number))
        return false;
    step->verb = verbs[index];
    if (step->verb == STEP_I2C_READ)
        return scan_number(scanner, "a number of bytes", 1, LONGEST_I2C_READ, &step->count);
    return step->verb == STEP_I2C_PROBE || parse_send(scanner, context, step);
}

static bool parse_onewire(struct scanner *scanner, const struct step_context *context,
                          struct step *step)
{
    static const char *const operations[] = {"add", "set", "remove"};
    static const enum verb verbs[] = {STEP_ONEWIRE_ADD, STEP_ONEWIRE_SET, STEP_ONEWIRE_REMOVE};
    static const char *const kinds[] = {"ds18b20"};
    if (!model_has(context->model, HAS_ONEWIRE))
        return scan_fail(scanner, "the %s has no 1-Wire bus", context->model->name);
    const int index = scan_choice(scanner, NAMES_OF(operations), "1-Wire operation");
    if (index < 0)
        return false;
    step->verb = verbs[index];
    if (step->verb == STEP_ONEWIRE_ADD &&
        scan_choice(scanner, NAMES_OF(kinds), "1-Wire device") < 0)
        return false;
    if (!onewire_parse_rom(scan_word(scanner, "#").text, step->rom, scanner->problem))
        return scan_blame(scanner);
    int temperature = ROOM_TEMPERATURE;
    const bool has_temperature =
        step->verb == STEP_ONEWIRE_SET || (step->verb == STEP_ONEWIRE_ADD && !scan_at_end(scanner));
    if (has_temperature &&
        !onewire_parse_celsius(scan_word(scanner, "#").text, &temperature, scanner->problem))
        return scan_blame(scanner);
    step->number = temperature;
    return true;
}

/* Ours have no value until the host starts. */
static const char *look_up_environment(void *context, const char *name)
{
    struct scanner *scanner = context;
    if (strcmp(name, "ORBEMU_PORT") == 0 || strcmp(name, "ORBEMU_CONTROL") == 0)
        return NULL;
    if (!getenv(name))
        scan_fail(scanner, "$%.60s is not set; put the word in quotes to pass it on as it is",
                  name);
    return getenv(name);
}

static bool is_shell_operator(const char *word)
{
    static const char *const operators[] = {"|", "||", "&",  "&&", ";",
                                            "<", ">",  ">>", "2>", "2>&1"};
    return names_find(NAMES_OF(operators), word) >= 0;
}

static char *parse_argument(struct scanner *scanner)
{
    struct buffer word = {0};
    struct buffer expanded = {0};
    scanner->problem->column = 0;
    const bool read = scan_argument(scanner, &word);
    const bool quoted = (size_t)(scanner->at - scanner->token) != word.length;
    if (read && !quoted && is_shell_operator(buffer_text(&word)))
        scan_fail(scanner, "spawn uses no shell; for %s, write: spawn sh -c \"...\"",
                  buffer_text(&word));
    else if (read && !quoted)
        expand_variables(buffer_text(&word), look_up_environment, scanner, &expanded);
    char *argument =
        scanner->problem->column ? NULL : must_strdup(buffer_text(quoted ? &word : &expanded));
    buffer_free(&word);
    buffer_free(&expanded);
    return argument;
}

static bool parse_spawn(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    (void)context;
    if (scan_at_end(scanner))
        return scan_fail(scanner, "expected the host's command");
    step->arguments = must_calloc(strlen(scanner->at) / 2 + 2, sizeof(char *));
    for (char **next = step->arguments; !scan_at_end(scanner); next++) {
        *next = parse_argument(scanner);
        if (!*next)
            return false;
    }
    return true;
}

static bool parse_screenshot(struct scanner *scanner, const struct step_context *context,
                             struct step *step)
{
    return scan_path(scanner, context->folder, &step->path);
}

static bool parse_watch(struct scanner *scanner, const struct step_context *context,
                        struct step *step)
{
    (void)context;
    step->on = scan_keyword(scanner, "panel");
    return true;
}

static bool refuse_model(struct scanner *scanner, const struct step_context *context,
                         struct step *step)
{
    (void)step;
    return scan_fail(scanner,
                     context->in_scenario
                         ? "the model line must be the first step, and there can be only one"
                         : "the model is chosen when the emulator starts");
}

static const struct {
    const char *name;
    enum verb verb;
    parser *parse;
} verbs[] = {
    {"model", STEP_NOTHING, refuse_model},
    {"send", STEP_SEND, parse_send},
    {"expect", EXPECT_ROW, parse_expectation},
    {"press", STEP_PRESS, parse_key},
    {"hold", STEP_HOLD, parse_key},
    {"release", STEP_RELEASE, parse_key},
    {"wait", STEP_WAIT, parse_time},
    {"advance", STEP_ADVANCE, parse_time},
    {"settle", STEP_SETTLE, parse_time},
    {"drain", STEP_DRAIN, NULL},
    {"power", STEP_POWER, parse_power},
    {"jumper", STEP_JUMPER, parse_jumper},
    {"stall", STEP_STALL, NULL},
    {"resume", STEP_RESUME, NULL},
    {"i2c", STEP_I2C_WRITE, parse_i2c},
    {"onewire", STEP_ONEWIRE_ADD, parse_onewire},
    {"spawn", STEP_SPAWN, parse_spawn},
    {"stop", STEP_STOP, NULL},
    {"screen", STEP_SCREEN, NULL},
    {"state", STEP_STATE, NULL},
    {"screenshot", STEP_SCREENSHOT, parse_screenshot},
    {"watch", STEP_WATCH, parse_watch},
};

bool step_parse(const char *line, const struct step_context *context, struct step *step,
                struct problem *problem)
{
    *step = (struct step){.source = line, .duration = -1, .within = -1};
    struct scanner scanner = scanner_on(line, problem);
    if (scan_at_end(&scanner))
        return true;
    if (scan_sees(&scanner, "sleep"))
        return scan_fail(
            &scanner, "unknown step \"sleep\"; there is \"wait\", but an expect waits by itself");
    const int index = scan_choice(&scanner, NAMES_OF(verbs), "step");
    if (index < 0)
        return false;
    step->verb = verbs[index].verb;
    if ((step->verb == STEP_SPAWN || step->verb == STEP_STOP) && !context->in_scenario)
        return scan_fail(&scanner, "%s works in scenario files only", verbs[index].name);
    if (verbs[index].parse && !verbs[index].parse(&scanner, context, step))
        return false;
    const bool may_wait = step->verb >= EXPECT_ROW || step->verb == STEP_SETTLE;
    if (may_wait && scan_keyword(&scanner, "within") && !scan_duration(&scanner, &step->within))
        return false;
    return scan_finish(&scanner);
}

void step_free(struct step *step)
{
    buffer_free(&step->bytes);
    pattern_free(step->pattern);
    free(step->path);
    for (char **argument = step->arguments; argument && *argument; argument++)
        free(*argument);
    free(step->arguments);
    *step = (struct step){0};
}
