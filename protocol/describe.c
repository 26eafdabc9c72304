/* `decode` spends most of its time here, so nothing goes through printf. */
#include "protocol/describe.h"

#include <string.h>

#include "emu/base/number.h"

/* With these limits, and names as short as the table's, every phrase fits. */
enum { MOST_BYTES = 12, MOST_CHARACTERS = 40 };

/* Each of these writes at `end`, and returns the new end. */

static char *add_decimal(char *end, int value)
{
    int scale = 1;
    while (scale * 10 <= value)
        scale *= 10;
    for (; scale > 1; scale /= 10)
        *end++ = (char)('0' + value / scale % 10);
    *end = (char)('0' + value % 10);
    return end + 1;
}

static char *add_bytes(char *end, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count && i < MOST_BYTES; i++)
        end = write_hex(i ? stpcpy(end, " ") : end, bytes[i]);
    return count > MOST_BYTES ? stpcpy(end, " ...") : end;
}

struct phrase describe_bytes(const uint8_t *bytes, size_t count)
{
    struct phrase phrase;
    *add_bytes(phrase.text, bytes, count) = '\0';
    return phrase;
}

/* Uses the escapes of the step language, so that the text can be pasted into a scenario. */
static char *add_quoted(char *end, const uint8_t *bytes, size_t count)
{
    *end++ = '"';
    for (size_t i = 0; i < count && i < MOST_CHARACTERS; i++) {
        const uint8_t byte = bytes[i];
        if (byte >= ' ' && byte < 0x7F && byte != '"' && byte != '\\')
            *end++ = (char)byte;
        else if (byte == '\r' || byte == '\n')
            end = stpcpy(end, byte == '\r' ? "\\r" : "\\n");
        else if (byte == '"' || byte == '\\')
            end = stpcpy(end, byte == '"' ? "\\\"" : "\\\\");
        else
            end = write_hex(stpcpy(end, "\\x"), byte);
    }
    return count > MOST_CHARACTERS ? stpcpy(end, "\"...") : stpcpy(end, "\"");
}

static char *add_argument(char *end, const struct argument *argument, const uint8_t *bytes)
{
    const enum parameter_form form = argument->parameter->form;
    end = stpcpy(stpcpy(end, argument->parameter->name), " ");
    if (form == FORM_SCREEN)
        return add_quoted(end, bytes + argument->start, (size_t)argument->length);
    if (form >= FORM_DATA)
        return add_bytes(end, bytes + argument->start, (size_t)argument->length);
    return form == FORM_BYTE || form == FORM_WORD
               ? add_decimal(end, argument->value)
               : write_hex(stpcpy(end, "0x"), (uint8_t)argument->value);
}

static char *add_command(char *end, const struct item *item, const struct model *model)
{
    struct argument arguments[MAX_PARAMETERS];
    const int count = item_arguments(item, model, arguments);
    end = stpcpy(end, item->command->name);
    for (int i = 0; i < count && arguments[i].length > 0; i++)
        end = add_argument(i ? stpcpy(end, ", ") : stpcpy(end, ": "), &arguments[i], item->bytes);
    return end;
}

char *describe_item_at(char *end, const struct item *item, const struct model *model)
{
    switch (item->kind) {
    case ITEM_TEXT:
        return add_quoted(stpcpy(end, "text "), item->bytes, item->length);
    case ITEM_COMMAND:
        return add_command(end, item, model);
    case ITEM_LOCKED:
        return stpcpy(stpcpy(end, item->command->name), " (locked)");
    case ITEM_UNKNOWN:
        return stpcpy(end, "unknown command");
    default:
        return stpcpy(stpcpy(end, item->command ? item->command->name : "command"),
                      " (incomplete)");
    }
}

struct phrase describe_item(const struct item *item, const struct model *model)
{
    struct phrase phrase;
    *describe_item_at(phrase.text, item, model) = '\0';
    return phrase;
}
