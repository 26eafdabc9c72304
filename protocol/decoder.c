#include "protocol/decoder.h"

#include <string.h>

void decoder_init(struct decoder *decoder, const struct model *model)
{
    *decoder = (struct decoder){.model = model};
    for (int i = 0; i < command_count; i++)
        if (model_has(model, commands[i].needs))
            decoder->row_of_opcode[commands[i].opcode] = (uint8_t)(i + 1);
}

static size_t take_text(const uint8_t *bytes, size_t count, struct item *item)
{
    const uint8_t *prefix = memchr(bytes, COMMAND_PREFIX, count);
    const size_t length = prefix ? (size_t)(prefix - bytes) : count;
    *item = (struct item){.kind = ITEM_TEXT, .bytes = bytes, .length = length};
    return length;
}

/* Called whenever the bytes known to be needed have come; they may show that more are. */
static enum item_kind classify(struct decoder *decoder)
{
    if (decoder->command && decoder->command->action != DO_ONEWIRE && !decoder->commands_locked)
        return ITEM_COMMAND; /* its length was known from the opcode */
    const int row = decoder->row_of_opcode[decoder->bytes[1]];
    decoder->command = row ? &commands[row - 1] : NULL;
    if (!decoder->command)
        return ITEM_UNKNOWN;
    if (decoder->commands_locked && decoder->command->action != DO_LOCK)
        return ITEM_LOCKED;
    decoder->needed =
        command_length(decoder->command, decoder->model, decoder->bytes, decoder->length);
    if (decoder->command->action == DO_STARTUP_SCREEN && decoder->screen_cells)
        decoder->needed = COMMAND_HEAD +
                          (decoder->screen_cells < MOST_CELLS ? decoder->screen_cells : MOST_CELLS);
    return decoder->length == decoder->needed ? ITEM_COMMAND : ITEM_NONE;
}

size_t decoder_next(struct decoder *decoder, const uint8_t *bytes, size_t count, struct item *item)
{
    if (decoder->length == 0) {
        if (bytes[0] != COMMAND_PREFIX)
            return take_text(bytes, count, item);
        decoder->command = NULL;
        decoder->needed = COMMAND_HEAD;
    }
    size_t used = 0;
    enum item_kind kind = ITEM_NONE;
    while (used < count && kind == ITEM_NONE) {
        decoder->bytes[decoder->length++] = bytes[used++];
        if (decoder->length == decoder->needed)
            kind = classify(decoder);
    }
    *item = (struct item){kind, decoder->command, decoder->bytes, (size_t)decoder->length};
    if (kind != ITEM_NONE)
        decoder->length = 0;
    return used;
}

int item_arguments(const struct item *item, const struct model *model,
                   struct argument arguments[MAX_PARAMETERS])
{
    const int count = command_arguments(item->command, model, item->bytes, arguments);
    if (item->command->action == DO_STARTUP_SCREEN) /* the backpack may have been told any size */
        arguments[0].length = (int)item->length - COMMAND_HEAD;
    return count;
}
