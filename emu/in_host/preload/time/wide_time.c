/* A 32-bit program that is built for 64-bit time calls other functions, with wider structures. This
 * file compiles the same code a second time, for those. */
#if __SIZEOF_LONG__ == 4
#define _FILE_OFFSET_BITS 64
#define _TIME_BITS 64
#endif

#include <poll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/timerfd.h>
#include <sys/timex.h>

#include "emu/in_host/preload/time/clock.h"

#if __SIZEOF_LONG__ == 4 && defined __USE_TIME_BITS64

#define clock_gettime __clock_gettime64
#define gettimeofday __gettimeofday64
#define TIME_FUNCTION __time64
#define timespec_get __timespec_get64
#define ftime __ftime64
#define ntp_gettime __ntp_gettime64
#define ntp_gettimex __ntp_gettimex64
#define clock_settime __clock_settime64
#define settimeofday __settimeofday64
#define adjtime __adjtime64
#define clock_adjtime __clock_adjtime64
#define adjtimex ___adjtimex64
#define nanosleep __nanosleep64
#define thrd_sleep __thrd_sleep64
#define clock_nanosleep __clock_nanosleep_time64
#define select __select64
#define pselect __pselect64
#define ppoll __ppoll64
#define __ppoll_chk __ppoll64_chk
#define epoll_pwait2 __epoll_pwait2_time64
#define sigtimedwait __sigtimedwait64
#define semtimedop __semtimedop64
#define setitimer __setitimer64
#define getitimer __getitimer64
#define timer_settime __timer_settime64
#define timer_gettime __timer_gettime64
#define timerfd_settime __timerfd_settime64
#define timerfd_gettime __timerfd_gettime64

#include "emu/in_host/preload/time/readings.c"
#include "emu/in_host/preload/time/settings.c"
#include "emu/in_host/preload/time/sleeps.c"
#include "emu/in_host/preload/time/timers.c"

#endif
