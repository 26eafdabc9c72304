/* Prints docs/commands.md from the tables of models and commands. */
#include <stdio.h>

#include "protocol/command.h"

static void print_range(const struct parameter *parameter)
{
    static const char *const limits[] = {[UP_TO_COLUMNS] = "width",
                                         [UP_TO_DIGIT_COLUMN] = "width - 2",
                                         [UP_TO_ROWS] = "rows",
                                         [UP_TO_GPOS] = "GPOs",
                                         [UP_TO_TIMER] = "longest",
                                         [UP_TO_TOP] = "8 x rows",
                                         [UP_TO_EDGE] = "dots to the edge"};
    if (parameter->form == FORM_DATA)
        printf(" (%d bytes)", parameter->max);
    else if (parameter->form == FORM_SCREEN || parameter->form == FORM_KEYS)
        printf(" (a byte each)");
    else if (parameter->form == FORM_EVEN_BYTE)
        printf(" (even)");
    else if (parameter->bound != UP_TO_MAX)
        printf(" %d..%s", parameter->min, limits[parameter->bound]);
    else if (parameter->min == parameter->max && parameter->form == FORM_BYTE)
        printf(" %02X", parameter->min);
    else if (parameter->form == FORM_BYTE || parameter->form == FORM_WORD)
        printf(" %d..%d%s", parameter->min, parameter->max,
               parameter->form == FORM_WORD ? " (2 bytes, low first)" : "");
}

static const char *mark(const struct command *command, const struct model *model)
{
    if (!model_has_command(model, command))
        return "";
    if (command->saving == SAVED_IF_REMEMBER &&
        model_has(model, HAS_REMEMBER | HAS_LASTING_REMEMBER))
        return "R";
    return command->saving == SAVED_ALWAYS       ? "S"
           : command->saving == SAVED_IF_CHANGED ? "C"
                                                 : "yes";
}

static void print_command(const struct command *command)
{
    printf("| %02X | %d | %s | ", command->opcode, command->opcode, command->name);
    for (int i = 0; i < MAX_PARAMETERS && command->parameters[i]; i++) {
        printf("%s%s", i ? ", " : "", command->parameters[i]->name);
        print_range(command->parameters[i]);
    }
    for (const struct model *model = models; model < models + model_count; model++)
        if (model_leads_family(model))
            printf(" | %s", mark(command, model));
    printf(command->lock ? " | %d |\n" : " | |\n",
           command->lock ? __builtin_ctz(command->lock) : 0);
}

static void print_opcodes_only_in(const struct model *one, const struct model *other)
{
    printf(" |");
    for (const struct command *command = commands; command < commands + command_count; command++)
        if (model_has_command(one, command) && !command_find(other, command->opcode))
            printf(" %02X", command->opcode);
}

static void print_models(void)
{
    puts(
        "\n## Models\n\nA derived model follows another's manual, not its own, with the commands "
        "added and\n"
        "removed as shown.\n\n"
        "| Model | Size | Type byte | Keys | GPOs | Longest timer | Derived from | Adds | Lacks |\n"
        "|---|---|---|---|---|---|---|---|---|");
    for (const struct model *model = models; model < models + model_count; model++) {
        const struct model *parent = model->derived_from ? model_find(model->derived_from) : model;
        printf("| %s | %dx%d %s | %02X | %d | %d | %d min | %s", model->name, model->columns,
               model->rows, model->glass->vfd ? "VFD" : "LCD", model->type,
               model_fitted_keys(model), model->firmware->gpos, model->firmware->longest_timer,
               parent == model ? "" : parent->name);
        print_opcodes_only_in(model, parent);
        print_opcodes_only_in(parent, model);
        puts(" |");
    }
}

static void print_named_keys(void)
{
    puts("\n## Named keys and LEDs\n\n`orbemu models NAME` lists all of one model's keys and "
         "outputs. "
         "These families have names on\ntheir keys, which steps can use.\n\n"
         "| Family | Key | Code |\n|---|---|---|");
    for (const struct model *model = models; model < models + model_count; model++)
        for (const struct key_cap *cap = model->firmware->face;
             model_leads_family(model) && cap && cap->code; cap++)
            printf("| %s | %s%s | %02X (`%c`) |\n", model->name, cap->name,
                   cap->code == model->firmware->override_key ? ", the override at power-up" : "",
                   cap->code, cap->code);
    puts("\nThe LK204-7T-1U's seven keys lie in a matrix of 3 by 3, so FE D5 takes nine codes of "
         "each "
         "kind.\nIts LED n is GPOs 2n - 1 and 2n.\n\n"
         "| Odd GPO | Even GPO | LED | With `--quirk leds-reversed` |\n|---|---|---|---|\n"
         "| on | off | red | red |\n| off | on | green | green |\n"
         "| on | on | off | yellow |\n| off | off | yellow | off |");
}

int main(void)
{
    puts("# Commands by model\n\n<!-- Written by `make docs` from the tables in protocol/. -->\n\n"
         "A command is FE, its opcode, then its parameters, a byte each unless stated. **S**: "
         "always\n"
         "saved. **C**: saved if it changes anything.\n**R**: saved while Remember is on. "
         "**Lock**: the bit of the LK404-25's data lock "
         "that\n"
         "stops it. [Fidelity](fidelity.md) says what happens at the edges.\n");
    printf("| Hex | Decimal | Command | Parameters");
    int columns = 5;
    for (const struct model *model = models; model < models + model_count; model++)
        columns += model_leads_family(model) && printf(" | %s", model->name);
    printf(" | Lock |\n|");
    for (int i = 0; i < columns; i++)
        printf("---|");
    printf("\n");
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++)
        for (const struct command *command = commands; command < commands + command_count;
             command++)
            if (command->opcode == opcode)
                print_command(command);
    print_models();
    print_named_keys();
    return 0;
}
