#include "emu/language/variables.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static size_t name_length(const char *at)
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
        const size_t length = text[0] == '$' ? name_length(text + 1 + braces) : 0;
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
