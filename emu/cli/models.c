#include <stdio.h>

#include "emu/base/json.h"
#include "emu/base/message.h"
#include "emu/cli/subcommands.h"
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
    return json_pack("{ss so si si ss ss so si sb ss? ss so so}", "name", model->name, "type",
                     model_has(model, HAS_TYPE_BYTE) ? json_integer(model->type) : json_null(),
                     "columns", model->columns, "rows", model->rows, "glass",
                     model->glass->vfd ? "VFD" : "LCD", "font", model->font, "keypad", keypad,
                     "gpos", firmware->gpos, "derived", model->derived_from != NULL, "derived_from",
                     model->derived_from, "rests_on", grounds[model->ground], "usb",
                     model_is_usb(model)
                         ? json_sprintf("%04x:%04x", model->usb.vendor, model->usb.product)
                         : json_null(),
                     "commands", commands_of(model));
}

static void print_json(void)
{
    json_t *list = json_array();
    struct buffer line = {0};
    for (int i = 0; i < model_count; i++)
        json_array_append_new(list, as_json(&models[i]));
    add_json_line(&line, list);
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
    int keys = 0;
    if (model_has(model, HAS_TYPE_BYTE))
        snprintf(type, sizeof type, "%02X", model->type);
    for (int key = 0; key < model_key_count(model); key++)
        keys += model_has_key(model, key);
    printf("%-16s %2dx%d  %-6s %-4s  %4d  %4d  %-9s %s%s\n", model->name, model->columns,
           model->rows, model->glass->vfd ? "VFD" : "LCD", type, keys, model->firmware->gpos,
           model->font, sources[model->ground], model->derived_from ? model->derived_from : "");
}

static void print_table(void)
{
    puts("Model            Size  Glass  Type  Keys  GPOs  Font      Source");
    for (const struct model *model = models; model < models + model_count; model++)
        print_row(model);
}

static int list_models(struct arguments *arguments)
{
    if (arguments->operand_count)
        return usage_error(arguments->subcommand, "unexpected %s", arguments->operands[0]);
    if (argument(arguments, "json"))
        print_json();
    else
        print_table();
    return EXIT_FINE;
}

const struct subcommand models_subcommand = {
    .name = "models",
    .usage = "[--json]",
    .summary = "list the modules",
    .details = "Lists the modules. Each rests on its own manual, on its firmware, or on a "
               "sibling's manual,\n"
               "corrected by what pages of its own we have seen. MX2 to MX5 name the -24-USB "
               "models too.\n",
    .options =
        (const struct option_help[]){{"json", NULL, "as JSON, with each model's commands", 0}, {0}},
    .run = list_models,
};
