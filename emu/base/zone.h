/* Local times in another time zone than our own. */
#pragma once

#include <stdbool.h>

/* Makes the C library use that value of TZ, or none for NULL. Returns what zone_leave needs. */
char *zone_enter(const char *zone);
void zone_leave(char *own_zone);

/* Whether the value of TZ is the name of a zone that this machine has, or a rule such as CET-1CEST.
 */
bool zone_is_known(const char *zone);
