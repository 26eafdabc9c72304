#include "protocol/describe.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_BYTES = 12, MOST_CHARACTERS = 40 };

__attribute__((format(printf, 2, 3))) static void add(struct phrase *phrase, const char *format,
                                                      ...)
{
    const size_t length = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + length, sizeof phrase->text - length, format, arguments);
    va_end(arguments);
}

struct phrase describe_bytes(const uint8_t *bytes, size_t count)
{
    struct phrase phrase = {""};
    for (size_t i = 0; i < count && i < MOST_BYTES; i++)
        add(&phrase, i ? " %02X" : "%02X", bytes[i]);
    if (count > MOST_BYTES)
        add(&phrase, " ...");
    return phrase;
}

/* Uses the escapes of the step language, so that the text can be pasted into a scenario. */
static void add_quoted(struct phrase *phrase, const uint8_t *bytes, size_t count)
{
    add(phrase, "\"");
    for (size_t i = 0; i < count && i < MOST_CHARACTERS; i++) {
        if (bytes[i] == '\r' || bytes[i] == '\n')
            add(phrase, "\\%c", bytes[i] == '\r' ? 'r' : 'n');
        else if (bytes[i] == '"' || bytes[i] == '\\')
            add(phrase, "\\%c", bytes[i]);
        else
            add(phrase, bytes[i] >= 0x20 && bytes[i] < 0x7F ? "%c" : "\\x%02X", bytes[i]);
    }
    add(phrase, count > MOST_CHARACTERS ? "\"..." : "\"");
}

static void add_argument(struct phrase *phrase, const struct argument *argument,
                         const uint8_t *bytes)
{
    add(phrase, "%s ", argument->parameter->name);
    const enum parameter_form form = argument->parameter->form;
    if (form == FORM_SCREEN)
        add_quoted(phrase, bytes + argument->start, (size_t)argument->length);
    else if (form >= FORM_DATA)
        add(phrase, "%s", describe_bytes(bytes + argument->start, (size_t)argument->length).text);
    else
        add(phrase, form == FORM_BYTE || form == FORM_WORD ? "%d" : "0x%02X", argument->value);
}

static void add_command(struct phrase *phrase, const struct item *item, const struct model *model)
{
    struct argument arguments[MAX_PARAMETERS];
    const int count = command_arguments(item->command, model, item->bytes, arguments);
    add(phrase, "%s", item->command->name);
    for (int i = 0; i < count && arguments[i].length > 0; i++) {
        add(phrase, i ? ", " : ": ");
        add_argument(phrase, &arguments[i], item->bytes);
    }
}

struct phrase describe_item(const struct item *item, const struct model *model)
{
    struct phrase phrase = {""};
    switch (item->kind) {
    case ITEM_TEXT:
        add(&phrase, "text ");
        add_quoted(&phrase, item->bytes, item->length);
        break;
    case ITEM_COMMAND:
        add_command(&phrase, item, model);
        break;
    case ITEM_LOCKED:
        add(&phrase, "%s (locked)", item->command->name);
        break;
    case ITEM_UNKNOWN:
        add(&phrase, "unknown command");
        break;
    case ITEM_NONE:
        add(&phrase, "%s (incomplete)", item->command ? item->command->name : "command");
        break;
    }
    return phrase;
}
