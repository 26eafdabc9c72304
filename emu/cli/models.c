#include <ctype.h>
#include <stdio.h>

#include "emu/base/json.h"
#include "emu/base/message.h"
#include "emu/cli/subcommands.h"
#include "emu/device/model_choice.h"
#include "protocol/command.h"

static json_t *commands_of(const struct model *model)
{
    json_t *list = json_array();
    for (int i = 0; i < command_count; i++)
        if (model_has_command(model, &commands[i]))
            json_array_append_new(
                list, json_pack("{si ss}", "opcode", commands[i].opcode, "name", commands[i].name));
    return list;
}

static json_t *keys_of(const struct model *model)
{
    json_t *list = json_array();
    for (int key = 0; key < model_key_count(model); key++) {
        const struct key_cap *cap = model_key_cap(model, key);
        if (model_has_key(model, key))
            json_array_append_new(
                list, json_pack("{ss si ss?}", "position", keypad_name(model, key).text, "code",
                                model_key_code(model, key), "name", cap ? cap->name : NULL));
    }
    return list;
}

static const char *const grounds[] = {[ON_A_SIBLING] = "sibling",
                                      [ON_ITS_MANUAL] = "manual",
                                      [ON_ITS_FIRMWARE] = "firmware",
                                      [ON_SOME_PAGES] = "pages"};

static json_t *as_json(const struct model *model)
{
    const struct firmware *firmware = model->firmware;
    json_t *keypad = model_key_count(model) ? json_pack("{si si}", "rows", firmware->key_rows,
                                                        "columns", firmware->key_columns)
                                            : json_null();
    return json_pack(
        "{ss so si si ss ss so so si sb ss? ss so so}", "name", model->name, "type",
        model_has(model, HAS_TYPE_BYTE) ? json_integer(model->type) : json_null(), "columns",
        model->columns, "rows", model->rows, "glass", model->glass->vfd ? "VFD" : "LCD", "font",
        model->font, "keypad", keypad, "keys", keys_of(model), "gpos", firmware->gpos, "derived",
        model->derived_from != NULL, "derived_from", model->derived_from, "rests_on",
        grounds[model->ground], "usb",
        model_is_usb(model) ? json_sprintf("%04x:%04x", model->usb.vendor, model->usb.product)
                            : json_null(),
        "commands", commands_of(model));
}

static json_t *all_as_json(void)
{
    json_t *list = json_array();
    for (int i = 0; i < model_count; i++)
        json_array_append_new(list, as_json(&models[i]));
    return list;
}

static void print_json(json_t *value)
{
    struct buffer line = {0};
    add_json_line(&line, value);
    fputs(buffer_text(&line), stdout);
    buffer_free(&line);
}

static void print_row(const struct model *model)
{
    static const char *const sources[] = {[ON_A_SIBLING] = "derived from the ",
                                          [ON_ITS_MANUAL] = "its manual",
                                          [ON_ITS_FIRMWARE] = "its firmware",
                                          [ON_SOME_PAGES] = "pages of its own, and the "};
    char type[4] = "-";
    if (model_has(model, HAS_TYPE_BYTE))
        snprintf(type, sizeof type, "%02X", model->type);
    printf("%-16s %2dx%d  %-6s %-4s  %4d  %4d  %-9s %s%s\n", model->name, model->columns,
           model->rows, model->glass->vfd ? "VFD" : "LCD", type, model_fitted_keys(model),
           model->firmware->gpos, model->font, sources[model->ground],
           model->derived_from ? model->derived_from : "");
}

static void print_keys(const struct model *model)
{
    const struct firmware *firmware = model->firmware;
    puts(model_key_count(model) ? "\nKey    Code     Name" : "\nIt has no keys.");
    for (int key = 0; key < model_key_count(model); key++) {
        const struct key_cap *cap = model_key_cap(model, key);
        const int code = model_key_code(model, key);
        if (model_has_key(model, key))
            printf("%-6s 0x%02X %c   %s%s\n", keypad_name(model, key).text, code,
                   isgraph(code) ? code : ' ', cap ? cap->name : "",
                   code == firmware->override_key ? " (the override, if held at power-up)" : "");
    }
}

static void print_outputs(const struct model *model)
{
    puts("\nOutput");
    for (int gpo = 1; gpo <= model->firmware->gpos; gpo++) {
        printf("GPO %d", gpo);
        if (model_has(model, HAS_LEDS))
            printf("  LED %d, which is %s if this alone is on", (gpo + 1) / 2,
                   gpo % 2 ? "red" : "green");
        else if (model_has(model, HAS_FANS) && gpo <= FANS)
            printf("  fan %d", gpo);
        putchar('\n');
    }
    if (model_has(model, HAS_LEDS))
        puts("An LED is dark with both on, and yellow with neither; --quirk leds-reversed swaps "
             "those.");
    if (model_has(model, ANY_RGB_LIGHT))
        puts("The host sets the colour of the backlight.");
}

static void print_commands(const struct model *model)
{
    puts("\nCommand");
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const struct command *command = command_find(model, (uint8_t)opcode);
        if (!command)
            continue;
        printf("FE %02X  %s", opcode, command->name);
        for (int i = 0; i < MAX_PARAMETERS && command->parameters[i]; i++)
            printf("%s%s", i ? ", " : ": ", command->parameters[i]->name);
        putchar('\n');
    }
}

/* `only` is NULL for the table of all. */
static void print_text(const struct model *only)
{
    puts("Model            Size  Glass  Type  Keys  GPOs  Font      Source");
    for (const struct model *model = models; model < models + model_count; model++)
        if (!only || model == only)
            print_row(model);
    if (!only)
        return;
    print_keys(only);
    print_outputs(only);
    print_commands(only);
}

static int list_models(struct arguments *arguments)
{
    struct problem problem;
    if (arguments->operand_count > 1)
        return usage_error(arguments->subcommand, "unexpected %s", arguments->operands[1]);
    const struct model *only =
        arguments->operand_count ? model_choose(arguments->operands[0], &problem) : NULL;
    if (arguments->operand_count && !only)
        return give_up(&problem);
    if (argument(arguments, "json"))
        print_json(only ? as_json(only) : all_as_json());
    else
        print_text(only);
    return EXIT_FINE;
}

const struct subcommand models_subcommand = {
    .name = "models",
    .usage = "[--json] [NAME]",
    .summary = "list the modules, or describe one",
    .details = "Lists the modules. Each rests on its own manual, on its firmware, or on a "
               "sibling's manual,\n"
               "corrected by what pages of its own we have seen. MX2 to MX5 name the -24-USB "
               "models too.\nWith a name, it prints that model's keys, outputs and commands.\n",
    .options =
        (const struct option_help[]){{"json", NULL, "as JSON, with each model's commands", 0}, {0}},
    .run = list_models,
};
