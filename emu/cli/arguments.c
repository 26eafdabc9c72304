#include "emu/cli/arguments.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/base/message.h"

enum { FIRST_OPTION = 256 };

static const struct option_help module_options[] = {
    {"model", "NAME", "which module; LK404-25 unless given (see `orbemu models`)", 0},
    {"eeprom", "FILE", "keep the non-volatile memory in this JSON file", 0},
    {"font", "NAME", "japanese, european, cyrillic or vfd", 0},
    {"color", "NAME", "yellow-green, ice-blue, inverse-red, inverse-yellow or inverse-blue", 0},
    {"timing", "instant|real", "real adds the line's and the firmware's delays", 0},
    {"jumper", "NAME", "override, ttl, 9600 or i2c; may be repeated", 0},
    {"quirk", "NAME", "vfd-levels-reversed or leds-reversed", 0},
    {"firmware-version", "BYTE", "what FE 36 answers", 0},
    {"onewire", "DEVICE", "add a sensor, ds18b20[:ROM][=CELSIUS]; may be repeated", 0},
    {"keys", "NAME=KEY,...", "name the keys, as in Up=H,Down=R,Enter=M", 0},
    {"set", "KEY=VALUE", "as if it had been saved, as in scroll=off; may be repeated", 0},
    {NULL, NULL, NULL, 0},
};

struct table {
    struct option_help all[MAX_OPTIONS];
    int count;
    struct option longs[MAX_OPTIONS + 1];
    struct buffer letters;
};

static void add_options(struct table *table, const struct option_help *options)
{
    for (; options && options->name; options++) {
        table->longs[table->count] =
            (struct option){options->name, options->value ? required_argument : no_argument, NULL,
                            FIRST_OPTION + table->count};
        table->all[table->count++] = *options;
        if (options->letter)
            buffer_printf(&table->letters, "%c%s", options->letter, options->value ? ":" : "");
    }
}

static bool refuse_option(const struct table *table, const char *word, struct problem *problem)
{
    const char *bare = word + strspn(word, "-");
    char *name = must_format("%.*s", (int)strcspn(bare, "="), bare);
    const char *nearest =
        names_nearest((struct names){table->all, sizeof table->all[0], table->count}, name);
    if (nearest && strcmp(nearest, name) == 0 && bare == word + 2)
        problem_set(problem, "--%s takes no value", name);
    else if (strcmp(name, "baud") == 0 || strcmp(name, "speed") == 0)
        problem_set(
            problem,
            "unknown option %s; the rate is a saved setting, so send FE 39, or use --set baud=N",
            word);
    else if (nearest && strlen(name) > 1)
        problem_set(problem, "unknown option %.60s; did you mean --%s?", word, nearest);
    else
        problem_set(problem, "unknown option %.60s", word);
    free(name);
    return false;
}

static int index_of(const struct table *table, int found)
{
    for (int i = 0; i < table->count; i++)
        if (found == FIRST_OPTION + i || found == table->all[i].letter)
            return i;
    return -1;
}

/* An abbreviation is refused, since a later option could make it mean something else. */
static bool take_option(struct arguments *arguments, const struct table *table, int found,
                        const char *word, struct problem *problem)
{
    const int index = index_of(table, found);
    if (found == ':')
        return FAIL(problem, "%s needs a value", word);
    if (index < 0 ||
        (found >= FIRST_OPTION && strcspn(word + 2, "=") != strlen(table->all[index].name)))
        return refuse_option(table, word, problem);
    const char *name = table->all[index].name;
    if (optarg && strncmp(optarg, "--", 2) == 0 && !strchr(word, '='))
        return FAIL(problem, "%s needs a value, not %s", word, optarg);
    arguments->values[index] = optarg ? optarg : "";
    arguments->wants_help = strcmp(name, "help") == 0;
    return names_find(setup_option_names(), name) < 0 ||
           setup_set(&arguments->setup, name, optarg, problem);
}

static const char *next_option_word(char **words)
{
    char **word = words + optind;
    while (*word && ((*word)[0] != '-' || !(*word)[1]))
        word++;
    return *word;
}

bool arguments_parse(struct arguments *arguments, const struct subcommand *subcommand, int count,
                     char **words, struct problem *problem)
{
    static const struct option_help help[] = {{"help", NULL, "", 'h'}, {NULL, NULL, NULL, 0}};
    struct table table = {0};
    memset(arguments, 0, sizeof *arguments);
    arguments->subcommand = subcommand;
    buffer_add_text(&table.letters, subcommand->stops_at_operand ? "+:" : ":");
    add_options(&table, subcommand->options);
    add_options(&table, subcommand->takes_module ? module_options : NULL);
    add_options(&table, help);
    bool ok = true;
    while (ok && !arguments->wants_help) {
        const char *word = next_option_word(words);
        optarg = NULL;
        const int found = getopt_long(count, words, buffer_text(&table.letters), table.longs, NULL);
        if (found == -1)
            break;
        ok = take_option(arguments, &table, found, word, problem);
    }
    buffer_free(&table.letters);
    arguments->operands = words + optind;
    arguments->operand_count = count - optind;
    arguments->after_dashes = strcmp(words[optind - 1], "--") == 0;
    return ok && (arguments->wants_help || setup_finish(&arguments->setup, problem));
}

const char *argument(const struct arguments *arguments, const char *name)
{
    const struct option_help *options = arguments->subcommand->options;
    for (int i = 0; options[i].name; i++)
        if (strcmp(options[i].name, name) == 0)
            return arguments->values[i];
    return NULL;
}

static void print_options(const char *title, const struct option_help *options)
{
    printf("\n%s:\n", title);
    for (; options->name; options++) {
        char *form = options->letter ? must_format("-%c, --%s", options->letter, options->name)
                                     : must_format("--%s", options->name);
        printf("  %s %-*s %s\n", form, 23 - (int)strlen(form), options->value ? options->value : "",
               options->help);
        free(form);
    }
}

void print_help(const struct subcommand *subcommand)
{
    printf("Usage: orbemu %s %s\n\n%s", subcommand->name, subcommand->usage, subcommand->details);
    if (subcommand->options)
        print_options("Options", subcommand->options);
    if (subcommand->takes_module)
        print_options("The module", module_options);
}

int usage_error(const struct subcommand *subcommand, const char *format, ...)
{
    struct problem problem;
    va_list values;
    va_start(values, format);
    vsnprintf(problem.text, sizeof problem.text, format, values);
    va_end(values);
    say("%s\nTry `orbemu %s --help`.", problem.text, subcommand->name);
    return EXIT_TROUBLE;
}

/* For the caller to free. A file that does not exist yet is known by its folder and name. */
static char *identify(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0)
        return S_ISREG(status.st_mode)
                   ? must_format("%jx %jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino)
                   : NULL;
    char *folder = path_folder(path);
    const bool found = stat(folder, &status) == 0;
    free(folder);
    return found ? must_format("%jx %jx %s", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino,
                               path_name(path))
                 : NULL;
}

bool check_distinct_files(const char *const *paths, int count, struct problem *problem)
{
    char *identities[MAX_OPTIONS] = {NULL};
    bool ok = true;
    for (int i = 0; i < count; i++) {
        identities[i] = paths[i] && strcmp(paths[i], "-") != 0 ? identify(paths[i]) : NULL;
        for (int before = 0; identities[i] && before < i; before++)
            if (identities[before] && strcmp(identities[before], identities[i]) == 0)
                ok =
                    FAIL(problem, "%s is named for two purposes, and one would overwrite the other",
                         paths[i]);
    }
    for (int i = 0; i < count; i++)
        free(identities[i]);
    return ok;
}
