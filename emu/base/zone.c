#include "emu/base/zone.h"

#include <stdlib.h>
#include <time.h>

#include "emu/base/buffer.h"

static void use_zone(const char *zone)
{
    if (zone)
        setenv("TZ", zone, 1);
    else
        unsetenv("TZ");
    tzset();
}

char *zone_enter(const char *zone)
{
    const char *own_zone = getenv("TZ");
    char *copy = own_zone ? must_strdup(own_zone) : NULL;
    use_zone(zone);
    return copy;
}

void zone_leave(char *own_zone)
{
    use_zone(own_zone);
    free(own_zone);
}
