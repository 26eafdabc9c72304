#include "emu/tester/page/animation.h"

#include <string.h>
#include <strings.h>

#include "emu/core/report/snapshot.h"
#include "render/gif.h"

/* Longer waits are cut to this. It is also how long the last screen stands before it begins again.
 */
#define LONGEST_FRAME (2 * SECOND)

/* Browsers slow a shorter one down. */
#define SHORTEST_FRAME (20 * MILLISECOND)

#define KEY_IS_SHOWN (600 * MILLISECOND)

bool is_gif_name(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".gif") == 0;
}

struct projector {
    struct module *module;
    int64_t shot;          /* the whole one that is showing */
    struct entry next_key; /* has no bytes past the last */
    struct buffer keys;    /* the names of those that are showing */
    int64_t keys_go_at;
};

static int64_t next_whole(const struct reel *reel, int64_t number)
{
    while (number < reel->end && !reel_at(reel, number)->is_whole)
        number++;
    return number;
}

/* Brings the screen and the keys up to that time, and returns when either next changes. */
static int64_t wind_to(struct projector *projector, int64_t time)
{
    const struct module *module = projector->module;
    const struct reel *reel = &module->film.reel;
    int64_t next = next_whole(reel, projector->shot + 1);
    for (; next < reel->end && reel_at(reel, next)->since.time <= time;
         next = next_whole(reel, next + 1))
        projector->shot = next;
    struct entry *key = &projector->next_key;
    if (time >= projector->keys_go_at || (key->bytes && key->note.at.time <= time))
        buffer_truncate(&projector->keys, 0);
    for (; key->bytes && key->note.at.time <= time; *key = log_next(&module->film.keys, key)) {
        buffer_printf(
            &projector->keys, "%s[%s]", projector->keys.length ? " " : "",
            key_label(module->device.model, &module->setup->device.keys, key->note.wire.key).text);
        projector->keys_go_at = key->note.at.time + KEY_IS_SHOWN;
    }
    return earlier(earlier(next < reel->end ? reel_at(reel, next)->since.time : NEVER,
                           key->bytes ? key->note.at.time : NEVER),
                   projector->keys.length ? later(projector->keys_go_at, time + 1) : NEVER);
}

/* The caption is in the module's own font. */
static void take_still(struct projector *projector, struct still *still)
{
    struct film *film = &projector->module->film;
    const struct device *device = film_show(film, &reel_at(&film->reel, projector->shot)->picture);
    const char *caption = projector->keys.length   ? buffer_text(&projector->keys)
                          : !device->powered       ? "(power off)"
                          : device->settings.light ? ""
                                                   : "(light off)";
    memset(still, 0, sizeof *still);
    snapshot_view(device, &still->frame);
    for (; caption[still->caption_length] && still->caption_length < LONGEST_CAPTION;
         still->caption_length++) {
        const uint8_t code = (uint8_t)caption[still->caption_length];
        memcpy(still->caption[still->caption_length],
               device->font->glyphs[code >= ' ' && code < 0x7F ? code : '?'].rows, CELL_DOTS_Y);
    }
}

void add_film_gif(struct buffer *out, struct module *module)
{
    struct film *film = &module->film;
    const int64_t first = earlier(next_whole(&film->reel, film->reel.first), film->reel.end - 1);
    const int64_t end = film_now(film);
    struct projector projector = {module, first, log_first(&film->keys), .keys_go_at = 0};
    struct gif *gif = gif_begin(out, module->setup->palette, LONGEST_FRAME);
    int64_t time = reel_at(&film->reel, first)->since.time;
    time = film->first_write.time == NEVER ? time : later(time, film->first_write.time);
    for (bool is_last = false; !is_last;) {
        struct still still;
        const int64_t next = wind_to(&projector, time + SHORTEST_FRAME / 2);
        const int64_t until = later(next, time + SHORTEST_FRAME);
        is_last = next > end;
        take_still(&projector, &still);
        gif_add(gif, &still, is_last ? LONGEST_FRAME : until - time);
        time = until;
    }
    gif_end(gif);
    buffer_free(&projector.keys);
}
