#include "emu/port/history.h"

#include <string.h>

void history_add(struct history *history, const struct item *item, int64_t offset)
{
    struct past_item *past = &history->items[(history->total + HISTORY_SIZE - 1) % HISTORY_SIZE];
    if (item->kind != ITEM_TEXT || past->kind != ITEM_TEXT || past->length >= MAX_COLUMNS) {
        past = &history->items[history->total++ % HISTORY_SIZE];
        past->offset = offset;
        past->kind = item->kind;
        past->command = item->command;
        past->length = 0;
    }
    const size_t room = sizeof past->bytes - past->length;
    const size_t kept = item->length < room ? item->length : room;
    memcpy(past->bytes + past->length, item->bytes, kept);
    past->length += kept;
}

int history_count(const struct history *history)
{
    return history->total < HISTORY_SIZE ? (int)history->total : HISTORY_SIZE;
}

struct item history_item(const struct history *history, int index, int64_t *offset)
{
    const uint64_t number = history->total - (uint64_t)(history_count(history) - index);
    const struct past_item *past = &history->items[number % HISTORY_SIZE];
    *offset = past->offset;
    return (struct item){past->kind, past->command, past->bytes, past->length};
}
