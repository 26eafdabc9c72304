#include "emu/base/zone.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "emu/base/file.h"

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

bool zone_is_known(const char *zone)
{
    zone += zone[0] == ':';
    const char *folder = getenv("TZDIR");
    const size_t before_offset = strcspn(zone, "0123456789");
    const bool is_rule = zone[before_offset] && !memchr(zone, '/', before_offset);
    char *path = path_join(folder && folder[0] ? folder : "/usr/share/zoneinfo", zone);
    struct stat status;
    const bool is_file = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    free(path);
    return is_file || is_rule || !zone[0] || strcmp(zone, "UTC") == 0 || strcmp(zone, "GMT") == 0;
}
