/* The end of the film, in words. */
#include "emu/core/report/explain.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/describe.h"

enum { SHOWN_SCREENS = 4, SHOWN_ITEMS = 10, LONGEST_CYCLE = 32, SEARCHED_ITEMS = 8192 };

void explain_shot(struct buffer *out, struct film *film, const struct shot *shot)
{
    const struct look *look = &shot->picture.look;
    buffer_printf(out, "at %s for %s", format_time(shot->since.time).text,
                  format_span(film_until(film, shot) - shot->since.time).text);
    if (shot->paintings > 1)
        buffer_printf(out, ", painted %" PRId64 " times", shot->paintings);
    if (!shot->is_whole && shot->until.time != NEVER)
        buffer_add_text(out, ", half-painted");
    buffer_printf(out, "%s:\n",
                  !look->powered ? ", with the power off"
                  : !look->light ? ", with the light off"
                                 : "");
    explain_screen(out, film_show(film, &shot->picture), "  ");
}

static bool same_text(const struct picture *a, const struct picture *b)
{
    return memcmp(a->cells, b->cells, sizeof a->cells) == 0 && a->look.powered == b->look.powered &&
           a->look.light == b->look.light;
}

/* A screen that came more than once stands at its last coming, with all its paintings. */
static int gather_screens(struct film *film, struct shot *screens)
{
    const struct reel *reel = &film->reel;
    int count = 0;
    int newer = -1;
    int64_t newer_order = -1;
    for (int64_t number = reel->end - 1; number >= reel->first; number--) {
        const struct shot *shot = reel_at(reel, number);
        int index = 0;
        if (!shot->is_whole)
            continue;
        while (index < count && !same_text(&screens[index].picture, &shot->picture))
            index++;
        if (index == SHOWN_SCREENS)
            break;
        if (index == count)
            screens[count++] = *shot;
        else
            screens[index].paintings += shot->paintings;
        if (index == newer && index == count - 1 && screens[index].since.order == newer_order)
            screens[index].since = shot->since;
        newer = index;
        newer_order = shot->since.order;
    }
    return count;
}

void explain_last_screens(struct buffer *out, struct film *film)
{
    struct shot screens[SHOWN_SCREENS];
    const int count = gather_screens(film, screens);
    buffer_add_text(out, count > 1 ? "the last screens, " : "the screen, ");
    for (int i = count - 1; i >= 0; i--) {
        buffer_add_text(out, i == count - 1 ? "" : "then ");
        explain_shot(out, film, &screens[i]);
    }
    if (count == 0 || memcmp(film->camera.glass.cells, screens[0].picture.cells,
                             sizeof screens[0].picture.cells) != 0) {
        buffer_add_text(out, "and being painted now:\n");
        explain_screen(out, film->device, "  ");
    }
    if (film->reel.first > 0)
        buffer_printf(out, "the film was cut: it keeps the last %d screens, from %s on\n",
                      film->reel.capacity,
                      format_time(reel_at(&film->reel, film->reel.first)->since.time).text);
}

int latest_received(const struct film *film, struct entry *entries, int most)
{
    int count = 0;
    for (struct entry entry = log_last(&film->wire); entry.bytes && count < most;
         entry = log_previous(&film->wire, &entry))
        if (entry.note.wire.event == EVENT_RECEIVED)
            entries[count++] = entry;
    return count;
}

static bool same_entry(const struct entry *a, const struct entry *b)
{
    return a->note.length == b->note.length && memcmp(a->bytes, b->bytes, a->note.length) == 0;
}

/* Items that come again and again, up to the newest or the one before, which may be unfinished. */
struct cycle {
    int start, length, times;
};

static struct cycle find_cycle(const struct entry *entries, int count)
{
    struct cycle best = {0, 0, 0};
    for (int start = 0; start < 2; start++) {
        for (int length = 1; length <= LONGEST_CYCLE; length++) {
            int end = start + length;
            while (end < count && same_entry(&entries[end], &entries[end - length]))
                end++;
            const struct cycle cycle = {start, length, (end - start) / length};
            if (cycle.times > 2 && cycle.times * length > best.times * best.length + best.length)
                best = cycle;
        }
    }
    return best;
}

static void explain_item(struct buffer *out, const struct entry *entry, const struct model *model)
{
    const struct item item = entry_item(entry);
    buffer_printf(out, "%8" PRId64 "  %-5.5s  %s\n", entry->note.wire.offset,
                  item.kind == ITEM_TEXT ? "" : describe_bytes(item.bytes, item.length).text,
                  describe_item(&item, model).text);
}

void explain_history(struct buffer *out, const struct module *module)
{
    const struct decoder *decoder = &module->device.decoder;
    struct entry *entries = must_calloc(SEARCHED_ITEMS, sizeof *entries);
    const int count = latest_received(&module->film, entries, SEARCHED_ITEMS);
    const struct cycle cycle = find_cycle(entries, count);
    const int cycle_end = cycle.start + cycle.length;
    const int hidden = cycle.times ? (cycle.times - 1) * cycle.length : 0;
    buffer_add_text(out, count || decoder->length ? "last received, with offsets:\n"
                                                  : "the module has received nothing\n");
    for (int line = (int)earlier(later(SHOWN_ITEMS, cycle_end), count - hidden) - 1; line >= 0;
         line--) {
        explain_item(out, &entries[line < cycle_end ? line : line + hidden], module->device.model);
        if (cycle.times && line == cycle.start)
            buffer_printf(out, "%15s  (the last %d of these came %d times over)\n", "",
                          cycle.length, cycle.times);
    }
    if (decoder->length)
        buffer_printf(out, "%8" PRId64 "  %s, and the module is waiting for the rest\n",
                      module->device.item_offset,
                      describe_bytes(decoder->bytes, (size_t)decoder->length).text);
    free(entries);
}
