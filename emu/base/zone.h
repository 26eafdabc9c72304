/* Local times in another time zone than our own. */
#pragma once

/* Makes the C library use that value of TZ, or none for NULL. Returns what zone_leave needs. */
char *zone_enter(const char *zone);
void zone_leave(char *own_zone);
