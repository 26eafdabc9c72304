#include "emu/core/language/variables.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static int index_of(const struct variables *variables, const char *name)
{
    const size_t length = strcspn(name, "=");
    int index = 0;
    while (index < variables->count && (strncmp(variables->each[index], name, length) != 0 ||
                                        variables->each[index][length] != '='))
        index++;
    return index;
}

void variables_add(struct variables *variables, char *text)
{
    const int index = index_of(variables, text);
    if (index == variables->count) {
        variables->each =
            must_realloc(variables->each, (size_t)(++variables->count + 1) * sizeof(char *));
        variables->each[index] = variables->each[index + 1] = NULL;
    }
    free(variables->each[index]);
    variables->each[index] = text;
}

void variables_copy(struct variables *variables, char *const *list)
{
    for (; list && *list; list++)
        variables_add(variables, must_strdup(*list));
}

const char *variables_get(const struct variables *variables, const char *name)
{
    const int index = index_of(variables, name);
    return index < variables->count ? variables->each[index] + strlen(name) + 1 : getenv(name);
}

void variables_free(struct variables *variables)
{
    while (variables->count > 0)
        free(variables->each[--variables->count]);
    free(variables->each);
    variables->each = NULL;
}

size_t variable_name_length(const char *at)
{
    size_t length = 0;
    while (at[length] == '_' || isalpha((unsigned char)at[length]) ||
           (length > 0 && isdigit((unsigned char)at[length])))
        length++;
    return length;
}

void expand_variables(const char *text, const char *(*look_up)(void *context, const char *name),
                      void *context, struct buffer *out)
{
    while (*text) {
        const size_t braces = text[0] == '$' && text[1] == '{';
        const size_t length = text[0] == '$' ? variable_name_length(text + 1 + braces) : 0;
        const char *value = NULL;
        if (length > 0 && (!braces || text[2 + length] == '}')) {
            char *name = must_format("%.*s", (int)length, text + 1 + braces);
            value = look_up(context, name);
            free(name);
        }
        if (value)
            buffer_add_text(out, value);
        else
            buffer_add(out, text, 1);
        text += value ? 1 + length + 2 * braces : 1;
    }
}

bool is_our_variable(const char *name)
{
    static const char *const ours[] = {"ORBEMU_PORT", "ORBEMU_CONTROL", "ORBEMU_TCP"};
    for (int i = 0; i < COUNT_OF(ours); i++)
        if (strcmp(name, ours[i]) == 0)
            return true;
    return false;
}

static bool is_scenario_variable(const char *name)
{
    return strcmp(name, "ORBEMU_TMP") == 0 || strcmp(name, "ORBEMU_MODEL") == 0 ||
           strcmp(name, "ORBEMU_SPARE_PORT") == 0;
}

static const char *look_up_scenario(void *context, const char *name)
{
    return context && is_scenario_variable(name) ? variables_get(context, name) : NULL;
}

void expand_scenario_variables(const char *text, struct variables *variables, struct buffer *out)
{
    expand_variables(text, look_up_scenario, variables, out);
}
