#include <stdio.h>

#include "emu/base/json.h"
#include "emu/base/message.h"
#include "emu/cli/subcommands.h"
#include "protocol/command.h"

static json_t *commands_of(const struct model *model)
{
    json_t *list = json_array();
    for (int i = 0; i < command_count; i++)
        if (model_has(model, commands[i].needs))
            json_array_append_new(
                list, json_pack("{si ss}", "opcode", commands[i].opcode, "name", commands[i].name));
    return list;
}

static json_t *as_json(const struct model *model)
{
    const struct firmware *firmware = model->firmware;
    json_t *keypad = model_key_count(model) ? json_pack("{si si}", "rows", firmware->key_rows,
                                                        "columns", firmware->key_columns)
                                            : json_null();
    return json_pack("{ss si si si ss ss so si sb ss? so}", "name", model->name, "type",
                     model->type, "columns", model->columns, "rows", model->rows, "glass",
                     model->glass->vfd ? "VFD" : "LCD", "font", model->font, "keypad", keypad,
                     "gpos", firmware->gpos, "derived", model->derived_from != NULL, "derived_from",
                     model->derived_from, "commands", commands_of(model));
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

static void print_table(void)
{
    puts("Model        Size  Glass  Type  Keys  GPOs  Font      Source");
    for (const struct model *model = models; model < models + model_count; model++)
        printf("%-12s %2dx%d  %-6s %02X    %4d  %4d  %-9s %s%s\n", model->name, model->columns,
               model->rows, model->glass->vfd ? "VFD" : "LCD", model->type, model_key_count(model),
               model->firmware->gpos, model->font,
               model->derived_from ? "derived from the " : "its manual",
               model->derived_from ? model->derived_from : "");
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
    .details = "Lists the modules. A derived one follows a sibling's manual, not its own.\n",
    .options =
        (const struct option_help[]){{"json", NULL, "as JSON, with each model's commands", 0}, {0}},
    .run = list_models,
};
