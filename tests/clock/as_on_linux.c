/* Each case prints what it observes of time, timers and signals. test_as_on_linux.py runs it
 * plainly and in a scenario, and the two must print the same. So no case prints what load could
 * change. Without an argument it lists the cases. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)
#define SHOW(value) printf("%s: %lld\n", #value, (long long)(value))

static const char *program;
static volatile sig_atomic_t signals_taken;

static int64_t now_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

static struct timespec spec(int64_t time)
{
    return (struct timespec){time / SECOND, time % SECOND};
}

static int nap(int milliseconds)
{
    return usleep((useconds_t)milliseconds * 1000);
}

static void count_signal(int number)
{
    (void)number;
    signals_taken++;
}

static int await_child(void)
{
    int status = -1;
    while (wait(&status) < 0 && errno == EINTR)
        continue;
    return status;
}

static pthread_t start_thread(void *(*work)(void *), void *argument)
{
    pthread_t thread;
    pthread_create(&thread, NULL, work, argument);
    return thread;
}

/* Readings */

static double read_uptime_file(FILE *file)
{
    char text[64] = "";
    return pread(fileno(file), text, sizeof text - 1, 0) > 0 ? strtod(text, NULL) : 0;
}

enum { WAYS_TO_READ = 7 };

static void read_all_ways(FILE *uptime, double seconds[WAYS_TO_READ])
{
    struct sysinfo facts;
    struct ntptimeval network;
    struct timex trim = {0};
    struct timeval raw;
    sysinfo(&facts);
    ntp_gettime(&network);
    adjtimex(&trim);
    syscall(SYS_gettimeofday, &raw, NULL);
    *seconds++ = (double)times(&(struct tms){0}) / (double)sysconf(_SC_CLK_TCK);
    *seconds++ = (double)facts.uptime;
    *seconds++ = read_uptime_file(uptime);
    *seconds++ = (double)network.time.tv_sec;
    *seconds++ = (double)trim.time.tv_sec;
    *seconds++ = (double)raw.tv_sec;
    *seconds = (double)now_on(CLOCK_BOOTTIME) / SECOND;
}

static void every_reading_sees_a_sleep(void)
{
    FILE *uptime = fopen("/proc/uptime", "r");
    double before[WAYS_TO_READ];
    double after[WAYS_TO_READ];
    read_all_ways(uptime, before);
    nap(2100);
    read_all_ways(uptime, after);
    for (int way = 0; way < WAYS_TO_READ; way++)
        SHOW(after[way] - before[way] >= 2);
    fclose(uptime);
}

static void a_child_with_its_own_environment(void)
{
    char test[96];
    pid_t child = 0;
    snprintf(test, sizeof test, "test $((($(/bin/date +%%s) - %lld) / 3600)) = 0",
             (long long)time(NULL));
    char *words[] = {"sh", "-c", test, NULL};
    posix_spawn(&child, "/bin/sh", NULL, NULL, words, (char *[]){"LD_PRELOAD=libm.so.6", NULL});
    SHOW(await_child());
    if (fork() == 0)
        _exit(execve("/bin/sh", words, (char *[]){NULL}));
    SHOW(await_child());
    clearenv();
    SHOW(system(test)); /* NOLINT(cert-env33-c): the shell is what is being tested */
}

/* Sleeps */

static void clocks_that_cannot_be_slept_on(void)
{
    const struct timespec moment = spec(MILLISECOND);
    SHOW(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &moment, NULL));
    SHOW(clock_nanosleep(CLOCK_REALTIME_COARSE, 0, &moment, NULL));
    SHOW(clock_nanosleep(CLOCK_BOOTTIME, 0, &moment, NULL));
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static void *signal_condition_soon(void *unused)
{
    nap(50);
    pthread_mutex_lock(&mutex);
    pthread_cond_signal(&condition);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static void distant_deadlines(void)
{
    static const time_t distances[] = {1000000000, INT32_MAX, INT64_MAX};
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&condition, &attributes);
    pthread_mutex_lock(&mutex);
    for (int i = 0; i < 3; i++) {
        const struct timespec deadline = {distances[i], 0};
        const int fd = timerfd_create(CLOCK_MONOTONIC, 0);
        timerfd_settime(fd, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = deadline}, NULL);
        pthread_detach(start_thread(signal_condition_soon, NULL));
        SHOW(pthread_cond_timedwait(&condition, &mutex, &deadline));
        SHOW(poll(&(struct pollfd){fd, POLLIN, 0}, 1, 10));
    }
}

static void *sleep_no_time(void *unused)
{
    while (nap(0) == 0)
        continue;
    return unused;
}

static void a_sleep_of_no_time_can_be_cancelled(void)
{
    const pthread_t thread = start_thread(sleep_no_time, NULL);
    void *result = NULL;
    pthread_cancel(thread);
    pthread_join(thread, &result);
    SHOW(result == PTHREAD_CANCELED);
}

static void a_spawn_that_waits_for_a_sleeper(void)
{
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    char fifo[32];
    snprintf(fifo, sizeof fifo, "fifo-%d", getpid());
    mkfifo(fifo, 0600);
    if (fork() == 0)
        _exit(nap(50) || open(fifo, O_WRONLY) < 0);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, fifo, O_RDONLY, 0);
    SHOW(posix_spawn(&child, "/bin/true", &actions, NULL, (char *[]){"true", NULL}, environ));
}

static void a_mock_device_on_a_pty(void)
{
    const int master = posix_openpt(O_RDWR | O_NOCTTY);
    const int device = unlockpt(master) == 0 ? open(ptsname(master), O_RDWR | O_NOCTTY) : -1;
    struct termios settings;
    char byte = 0;
    int answers = 0;
    tcgetattr(device, &settings);
    cfmakeraw(&settings);
    settings.c_cc[VMIN] = 0;
    settings.c_cc[VTIME] = 1;
    tcsetattr(device, TCSANOW, &settings);
    if (fork() == 0) {
        while (read(master, &byte, 1) == 1 && byte && write(master, &byte, 1) == 1)
            continue;
        _exit(byte);
    }
    nap(300);
    for (int i = 0; i < 200; i++)
        answers += write(device, "?", 1) == 1 &&
                   poll(&(struct pollfd){device, POLLIN, 0}, 1, 30000) == 1 &&
                   read(device, &byte, 1) == 1;
    SHOW(answers);
    SHOW(write(device, "", 1));
    SHOW(await_child());
}

/* Timers */

static uint64_t take_ticks(int fd)
{
    uint64_t ticks = 0;
    return read(fd, &ticks, sizeof ticks) == sizeof ticks ? ticks : 0;
}

static int timer_in(int64_t first, int64_t interval)
{
    const int fd = timerfd_create(CLOCK_MONOTONIC, 0);
    timerfd_settime(fd, 0, &(struct itimerspec){spec(interval), spec(first)}, NULL);
    return fd;
}

static void a_timer_that_starts_in_the_past(void)
{
    const int fd = timerfd_create(CLOCK_REALTIME, 0);
    struct itimerspec setting = {spec(1000 * SECOND), spec(now_on(CLOCK_REALTIME) - 2250 * SECOND)};
    timerfd_settime(fd, TFD_TIMER_ABSTIME, &setting, NULL);
    SHOW(take_ticks(fd));
    timerfd_gettime(fd, &setting);
    SHOW(setting.it_value.tv_sec / 100);
    SHOW(setting.it_interval.tv_sec);
}

static void overruns_are_counted(void)
{
    sigset_t alarm;
    timer_t id = NULL;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    sigprocmask(SIG_BLOCK, &alarm, NULL);
    timer_create(CLOCK_MONOTONIC, NULL, &id);
    timer_settime(id, 0, &(struct itimerspec){spec(10 * MILLISECOND), spec(MILLISECOND)}, NULL);
    nap(205);
    SHOW(timer_getoverrun(id));
    SHOW(sigwaitinfo(&alarm, NULL));
    SHOW(timer_getoverrun(id) >= 19);
}

static void duplicates_are_one_timer(void)
{
    const int first = timer_in(550 * SECOND, 0);
    const int second = dup(first);
    struct itimerspec setting;
    timerfd_gettime(second, &setting);
    SHOW(setting.it_value.tv_sec / 100);
    timerfd_settime(second, 0, &(struct itimerspec){0}, NULL);
    timerfd_gettime(first, &setting);
    SHOW(setting.it_value.tv_sec);
    const int64_t start = now_on(CLOCK_MONOTONIC);
    timerfd_settime(second, 0, &(struct itimerspec){.it_value = spec(50 * MILLISECOND)}, NULL);
    close(second);
    SHOW(take_ticks(first));
    SHOW(now_on(CLOCK_MONOTONIC) - start < 30 * SECOND);
}

static void a_timer_outlives_the_child_that_set_it(void)
{
    const int fd = timerfd_create(CLOCK_MONOTONIC, 0);
    if (fork() == 0)
        _exit(
            timerfd_settime(fd, 0, &(struct itimerspec){.it_value = spec(50 * MILLISECOND)}, NULL));
    SHOW(await_child());
    SHOW(take_ticks(fd));
}

static void a_timer_outlives_exec(void)
{
    dup2(timer_in(100 * MILLISECOND, 0), STDIN_FILENO);
    execl(program, program, "after_exec", NULL);
}

static void after_exec(void)
{
    SHOW(take_ticks(STDIN_FILENO));
}

static void thousands_of_timers_beside_one_that_stays(void)
{
    const int lasting = timerfd_create(CLOCK_MONOTONIC, 0);
    uint64_t ticks = 0;
    for (int i = 0; i < 3000; i++) {
        const int fd = timer_in(1, 0);
        ticks += take_ticks(fd);
        close(fd);
    }
    SHOW(ticks);
    timerfd_settime(lasting, 0, &(struct itimerspec){.it_value = spec(50 * MILLISECOND)}, NULL);
    SHOW(poll(&(struct pollfd){lasting, POLLIN, 0}, 1, 30000));
}

static void *tick_once(void *unused)
{
    SHOW(take_ticks(timer_in(20 * MILLISECOND, 1000 * SECOND)));
    return unused;
}

static void a_process_ends_with_its_last_thread(void)
{
    start_thread(tick_once, NULL);
    pthread_exit(NULL);
}

/* Signals */

static void *sleep_a_little(void *unused)
{
    SHOW(nap(200));
    return unused;
}

static void all_handlers_change_during_a_sleep(void)
{
    void (*const handlers[])(int) = {count_signal, SIG_IGN, SIG_DFL};
    for (int i = 0; i < 3; i++) {
        const pthread_t thread = start_thread(sleep_a_little, NULL);
        nap(10);
        for (int number = 1; number < NSIG; number++)
            signal(number, handlers[i]);
        pthread_join(thread, NULL);
    }
    SHOW(signals_taken);
}

static void no_handler_of_ours_is_shown(void)
{
    nap(1);
    for (int number = 1; number < SIGSYS; number++) {
        struct sigaction action;
        sigaction(number, NULL, &action);
        SHOW(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN);
    }
}

static void the_hosts_own_handlers_keep_their_flags(void)
{
    static const int numbers[] = {SIGURG, SIGVTALRM};
    for (int i = 0; i < 2; i++) {
        struct sigaction action = {.sa_handler = count_signal,
                                   .sa_flags = (int)(SA_ONSTACK | SA_RESETHAND)};
        sigaction(numbers[i], &action, NULL);
        nap(1);
        sigaction(numbers[i], NULL, &action);
        SHOW((unsigned)action.sa_flags & (SA_ONSTACK | SA_RESETHAND | SA_SIGINFO));
        raise(numbers[i]);
        SHOW(signals_taken);
    }
    if (fork() == 0)
        _exit(raise(SIGVTALRM));
    SHOW(await_child());
}

static void send_urgent_signal_soon(void)
{
    if (fork() == 0)
        _exit(nap(30) || kill(getppid(), SIGURG));
}

static void the_hosts_own_urgent_signal(void)
{
    sigset_t urgent;
    sigemptyset(&urgent);
    sigaddset(&urgent, SIGURG);
    send_urgent_signal_soon();
    SHOW(nap(100));
    await_child();
    sigprocmask(SIG_BLOCK, &urgent, NULL);
    send_urgent_signal_soon();
    SHOW(sigtimedwait(&urgent, NULL, &(struct timespec){30, 0}));
    send_urgent_signal_soon();
    SHOW(poll(&(struct pollfd){signalfd(-1, &urgent, 0), POLLIN, 0}, 1, 30000));
}

static void a_wait_restores_the_mask(void)
{
    sigset_t mask;
    sigfillset(&mask);
    sigprocmask(SIG_BLOCK, &mask, NULL);
    nap(1);
    poll(NULL, 0, 1);
    sigprocmask(SIG_BLOCK, NULL, &mask);
    for (int number = 1; number < SIGSYS; number++)
        SHOW(sigismember(&mask, number));
}

static void sleep_and_jump_within(int number)
{
    jmp_buf here;
    count_signal(number);
    nap(10);
    if (!setjmp(here))
        longjmp(here, 1);
}

static void a_handler_leaves_the_outer_deadline(void)
{
    const int64_t end = now_on(CLOCK_REALTIME) + 200 * MILLISECOND;
    const struct timespec deadline = spec(end);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = sleep_and_jump_within}, NULL);
    ualarm(20000, 0);
    pthread_mutex_lock(&mutex);
    SHOW(pthread_cond_timedwait(&condition, &mutex, &deadline));
    SHOW(now_on(CLOCK_REALTIME) >= end);
}

static void *become_another_program(void *unused)
{
    nap(10);
    execlp("env", "env", "-u", "LD_PRELOAD", "sleep", "0.3", NULL);
    return unused;
}

static void exec_while_another_thread_sleeps(void)
{
    puts("it lives on");
    fflush(stdout);
    start_thread(become_another_program, NULL);
    nap(100);
    pause();
}

#define CASE(name)                                                                                 \
    {                                                                                              \
#name, name                                                                                \
    }

static const struct {
    const char *name;
    void (*run)(void);
} cases[] = {
    CASE(after_exec), /* is only a part of another */
    CASE(every_reading_sees_a_sleep),
    CASE(a_child_with_its_own_environment),
    CASE(clocks_that_cannot_be_slept_on),
    CASE(distant_deadlines),
    CASE(a_sleep_of_no_time_can_be_cancelled),
    CASE(a_spawn_that_waits_for_a_sleeper),
    CASE(a_mock_device_on_a_pty),
    CASE(a_timer_that_starts_in_the_past),
    CASE(overruns_are_counted),
    CASE(duplicates_are_one_timer),
    CASE(a_timer_outlives_the_child_that_set_it),
    CASE(a_timer_outlives_exec),
    CASE(thousands_of_timers_beside_one_that_stays),
    CASE(a_process_ends_with_its_last_thread),
    CASE(all_handlers_change_during_a_sleep),
    CASE(no_handler_of_ours_is_shown),
    CASE(the_hosts_own_handlers_keep_their_flags),
    CASE(the_hosts_own_urgent_signal),
    CASE(a_wait_restores_the_mask),
    CASE(a_handler_leaves_the_outer_deadline),
    CASE(exec_while_another_thread_sleeps),
};

int main(int count, char **words)
{
    program = words[0];
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (count == 1 && i > 0)
            puts(cases[i].name);
        else if (count > 1 && strcmp(words[1], cases[i].name) == 0)
            cases[i].run();
    }
    return 0;
}
