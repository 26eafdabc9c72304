#include "emu/base/machine_time.h"

#include <time.h>

struct machine_time machine_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (struct machine_time){now.tv_sec * SECOND + now.tv_nsec / MICROSECOND * MICROSECOND};
}
