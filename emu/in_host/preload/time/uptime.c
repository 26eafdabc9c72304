/* The ways to read how long the machine has been up, which is the monotonic clock's reading. */
#include "emu/in_host/preload/time/uptime.h"

#include <fcntl.h>
#include <string.h>
#include <sys/sysinfo.h>
#include <sys/times.h>
#include <unistd.h>

#include "emu/in_host/preload/inheritance.h"
#include "emu/in_host/preload/time/catching_up.h"
#include "emu/in_host/preload/time/clock.h"

WRAP(int, sysinfo, (struct sysinfo * facts))
{
    const int result = CALL_NEXT(sysinfo, -1, facts);
    if (result == 0 && clock_page()) /* The kernel rounds up too. */
        facts->uptime =
            (__typeof__(facts->uptime))((clock_reading(CLOCK_BOOTTIME) + SECOND - 1) / SECOND);
    return result;
}

WRAP(clock_t, times, (struct tms * used))
{
    const clock_t result = CALL_NEXT(times, -1, used);
    return clock_page() ? (clock_t)(clock_reading(CLOCK_BOOTTIME) / (SECOND / sysconf(_SC_CLK_TCK)))
                        : result;
}

/* orbemu keeps the file up to date, so a host may keep it open and read it again and again. One
 * that has become another user cannot reach it, and gets the machine's. */
const char *redirect_uptime(const char *path, char stand_in[PATH_SIZE])
{
    if (!path || strcmp(path, "/proc/uptime") != 0 || !clock_page() ||
        !join(stand_in, clock_page_path(), UPTIME_ENDING, "") ||
        !kernel_stat(AT_FDCWD, stand_in, true).mode)
        return path;
    catch_up_with_work();
    return stand_in;
}
