#include "emu/film/reel.h"

#include <string.h>

/* Makes `earlier` last as long as `shot`, if the two are one picture. */
static bool shot_join(struct shot *earlier, const struct shot *shot)
{
    if (earlier->is_mended != shot->is_mended ||
        memcmp(&earlier->picture, &shot->picture, sizeof shot->picture) != 0)
        return false;
    earlier->until = later(earlier->until, shot->until);
    earlier->paintings += shot->paintings;
    return true;
}

void reel_add(struct reel *reel, const struct shot *shot)
{
    if (reel->end > 0 && shot_join(reel_last(reel), shot))
        return;
    if (reel->end - reel->first == reel->capacity) {
        if (reel->forget)
            reel->forget(reel->context, reel_at(reel, reel->first));
        reel->first++;
    }
    *reel_at(reel, reel->end++) = *shot;
}
