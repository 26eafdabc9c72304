/* Waits ten minutes in the way that its argument names, and checks that it noticed nothing odd: the
 * call timed out as it should, errno is as it should be, and the clock moved by that much. With no
 * argument it lists the ways. $BLOCK makes it block every signal first. */
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

enum { SECONDS = 600, MILLISECONDS = 1000 * SECONDS, UNTOUCHED = ENOTNAM };

static const struct timespec duration = {.tv_sec = SECONDS};
static const struct itimerspec once = {.it_value.tv_sec = SECONDS};
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static mtx_t c11_mutex;
static sem_t semaphore;
static sigset_t all_signals;
static struct pollfd silent[1] = {{-1, POLLIN, 0}};
static volatile nfds_t one = 1; /* unknown to the compiler, which then calls the fortified forms */
static int sockets[2];
static char byte;

static const struct timespec *deadline(clockid_t clock)
{
    static struct timespec end;
    clock_gettime(clock, &end);
    end.tv_sec += SECONDS;
    return &end;
}

static bool succeeds(long result)
{
    return result == 0 && errno == UNTOUCHED;
}

static bool fails_with(long result, int error)
{
    return result == -1 && errno == error;
}

static void *hold_locks(void *unused)
{
    pthread_mutex_lock(&mutex);
    pthread_rwlock_wrlock(&rwlock);
    mtx_lock(&c11_mutex);
    sem_post(&semaphore);
    for (;;)
        pause();
    return unused;
}

static pthread_t take_locks_elsewhere(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, hold_locks, NULL);
    sem_wait(&semaphore);
    return thread;
}

static void *compute(void *unused)
{
    for (volatile bool for_ever = true; for_ever;)
        continue;
    return unused;
}

static bool takes_signal(int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    return sigwaitinfo(&set, NULL) == number;
}

static void block(int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

/* Sleeps and descriptors */

static bool by_select(void)
{
    struct timeval left = {.tv_sec = SECONDS};
    fd_set set;
    FD_ZERO(&set);
    FD_SET(sockets[0], &set);
    return succeeds(select(sockets[0] + 1, &set, NULL, NULL, &left)) &&
           !FD_ISSET(sockets[0], &set) && left.tv_sec == 0;
}

static bool by_signalfd(void)
{
    pthread_sigmask(SIG_BLOCK, &all_signals, NULL);
    silent[0].fd = signalfd(-1, &all_signals, 0);
    return succeeds(poll(silent, 1, MILLISECONDS));
}

static bool by_socket(int option, ssize_t (*transfer)(void))
{
    const struct timeval timeout = {.tv_sec = SECONDS};
    setsockopt(sockets[0], SOL_SOCKET, option, &timeout, sizeof timeout);
    return fails_with(transfer(), EAGAIN);
}

static ssize_t receive(void)
{
    return recv(sockets[0], &byte, one, 0);
}

static ssize_t receive_message(void)
{
    return recvmsg(sockets[0],
                   &(struct msghdr){.msg_iov = &(struct iovec){&byte, 1}, .msg_iovlen = 1}, 0);
}

static ssize_t read_socket(void)
{
    return read(sockets[0], &byte, one);
}

static ssize_t fill_socket(void)
{
    while (send(sockets[0], &byte, 1, MSG_DONTWAIT) == 1)
        continue;
    return write(sockets[0], &byte, 1);
}

static ssize_t accept_nobody(void)
{
    return accept(sockets[0], NULL, NULL);
}

static bool by_accept(void)
{
    sockets[0] = socket(AF_UNIX, SOCK_STREAM, 0);
    return bind(sockets[0], &(struct sockaddr){.sa_family = AF_UNIX}, sizeof(sa_family_t)) == 0 &&
           listen(sockets[0], 1) == 0 && by_socket(SO_RCVTIMEO, accept_nobody);
}

/* VTIME holds 25.5 s at most. With VMIN, it runs from a first byte: here the module's answer. */
static bool by_terminal(cc_t least)
{
    char bytes[8];
    struct termios settings;
    const char *path = getenv("ORBEMU_PORT");
    const int port = path ? open(path, O_RDWR | O_NOCTTY) : -1;
    tcgetattr(port, &settings);
    settings.c_cc[VMIN] = least;
    settings.c_cc[VTIME] = 200;
    tcsetattr(port, TCSANOW, &settings);
    bool ok = true;
    for (int i = 0; ok && i < SECONDS / 20; i++)
        ok = (!least || write(port, "\xFE\x37", 2) == 2) &&
             read(port, bytes, sizeof bytes) == (least > 0);
    return ok;
}

/* Locks */

static bool by_condition(clockid_t clock)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, clock);
    pthread_cond_init(&condition, &attributes);
    pthread_mutex_lock(&mutex);
    return pthread_cond_timedwait(&condition, &mutex, deadline(clock)) == ETIMEDOUT;
}

static bool by_c11_condition(void)
{
    cnd_t never;
    cnd_init(&never);
    mtx_lock(&c11_mutex);
    return cnd_timedwait(&never, &c11_mutex, deadline(CLOCK_REALTIME)) == thrd_timedout;
}

static bool by_futex(int operation, const struct timespec *time)
{
    const long kernel_time[] = {(long)time->tv_sec, time->tv_nsec};
    return fails_with(
        syscall(SYS_futex, &(int){0}, operation, 0, kernel_time, NULL, FUTEX_BITSET_MATCH_ANY),
        ETIMEDOUT);
}

static bool by_queue(void)
{
    char name[32];
    snprintf(name, sizeof name, "/orbemu-test-%d", getpid());
    const mqd_t queue = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600,
                                &(struct mq_attr){.mq_maxmsg = 1, .mq_msgsize = 1});
    mq_unlink(name);
    return fails_with(mq_timedreceive(queue, &byte, 1, NULL, deadline(CLOCK_REALTIME)), ETIMEDOUT);
}

static bool by_system_v_semaphore(void)
{
    const int id = semget(IPC_PRIVATE, 1, 0600);
    const bool ok = fails_with(semtimedop(id, &(struct sembuf){0, -1, 0}, 1, &duration), EAGAIN);
    return semctl(id, 0, IPC_RMID) == 0 && ok;
}

/* Timers */

static bool by_alarm(void)
{
    block(SIGALRM);
    return alarm(1) == 0 && alarm(SECONDS) == 1 && takes_signal(SIGALRM) && alarm(0) == 0;
}

static bool by_interval_timer(void)
{
    const struct timeval half = {.tv_sec = SECONDS / 2};
    struct itimerval left;
    block(SIGALRM);
    return setitimer(ITIMER_REAL, &(struct itimerval){half, half}, NULL) == 0 &&
           takes_signal(SIGALRM) && takes_signal(SIGALRM) && getitimer(ITIMER_REAL, &left) == 0 &&
           left.it_interval.tv_sec == half.tv_sec && left.it_value.tv_sec >= half.tv_sec - 1;
}

static bool by_posix_timer(void)
{
    struct sigevent event = {
        .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1, .sigev_value.sival_int = 7};
    struct itimerspec left;
    siginfo_t info;
    timer_t timer;
    sigset_t set;
    block(SIGUSR1);
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    return timer_create(CLOCK_MONOTONIC, &event, &timer) == 0 &&
           timer_settime(timer, 0, &once, NULL) == 0 && timer_gettime(timer, &left) == 0 &&
           left.it_value.tv_sec >= SECONDS - 1 && sigwaitinfo(&set, &info) == SIGUSR1 &&
           info.si_code == SI_TIMER && info.si_value.sival_int == 7 && timer_delete(timer) == 0;
}

static void post(union sigval value)
{
    sem_post(value.sival_ptr);
}

static bool by_timer_callback(void)
{
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &semaphore};
    timer_t timer;
    event.sigev_notify_function = post;
    return timer_create(CLOCK_REALTIME, &event, &timer) == 0 &&
           timer_settime(timer, TIMER_ABSTIME,
                         &(struct itimerspec){.it_value = *deadline(CLOCK_REALTIME)}, NULL) == 0 &&
           sem_wait(&semaphore) == 0;
}

static bool reads_ticks(int timer, uint64_t wanted)
{
    uint64_t ticks = 0;
    return read(timer, &ticks, sizeof ticks) == sizeof ticks && ticks == wanted;
}

static bool by_timerfd(clockid_t clock, int flags, struct timespec value)
{
    const int timer = timerfd_create(clock, 0);
    return timerfd_settime(timer, flags, &(struct itimerspec){.it_value = value}, NULL) == 0 &&
           reads_ticks(timer, 1);
}

static bool by_unread_timerfd(void)
{
    const struct timespec period = {.tv_sec = 70};
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    return timerfd_settime(timer, 0, &(struct itimerspec){period, period}, NULL) == 0 &&
           sleep(SECONDS) == 0 && reads_ticks(timer, SECONDS / 70);
}

/* Habits */

static sigjmp_buf way_out;

static void jump_out(int number)
{
    siglongjmp(way_out, number); /* NOLINT: this is the habit under test */
}

static void sleep_in_handler(int number)
{
    sleep((unsigned)number);
}

/* The sleep that was left must not interrupt the wait that follows. */
static bool by_jumping_out(void)
{
    sigprocmask(SIG_UNBLOCK, &all_signals, NULL);
    signal(SIGALRM, jump_out);
    if (sigsetjmp(way_out, 1) == 0) {
        alarm(100);
        sleep(200);
        return false;
    }
    block(SIGALRM);
    alarm(SECONDS - 100);
    return takes_signal(SIGALRM);
}

static bool by_interrupted_sleep(void)
{
    struct timespec left;
    sigprocmask(SIG_UNBLOCK, &all_signals, NULL);
    signal(SIGALRM, sleep_in_handler);
    alarm(100);
    return fails_with(nanosleep(&duration, &left), EINTR) && nanosleep(&left, NULL) == 0;
}

static bool by_forked_child(void)
{
    int status = 1;
    const pid_t child = fork();
    if (child == 0)
        _exit((int)sleep(SECONDS));
    return waitpid(child, &status, 0) == child && status == 0;
}

static void count_signal(int number)
{
    byte = (char)(byte + (number == SIGVTALRM));
}

/* The host gets its own SIGVTALRM, and none of ours. */
static bool by_sharing_the_signal(void)
{
    sigprocmask(SIG_UNBLOCK, &all_signals, NULL);
    signal(SIGVTALRM, count_signal);
    return sleep(SECONDS) == 0 && byte == 0 && kill(getpid(), SIGVTALRM) == 0 && byte == 1;
}

static bool by_spinning(void)
{
    const time_t end = deadline(CLOCK_REALTIME)->tv_sec;
    while (time(NULL) <= end - 2)
        continue;
    return true;
}

static bool by_sleeping_beside_work(void)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, compute, NULL) == 0 && sleep(SECONDS) == 0;
}

/* clang-format off */
#define EVERYWHERE(WAY) \
    WAY(sleep, succeeds(sleep(SECONDS))) \
    WAY(usleep, succeeds(usleep(1000U * MILLISECONDS))) \
    WAY(nanosleep, succeeds(nanosleep(&duration, NULL))) \
    WAY(clock_nanosleep, succeeds(clock_nanosleep(CLOCK_BOOTTIME, 0, &duration, NULL))) \
    WAY(absolute_sleep, succeeds(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, deadline(CLOCK_REALTIME), NULL))) \
    WAY(thrd_sleep, succeeds(thrd_sleep(&duration, NULL))) \
    WAY(select, by_select()) \
    WAY(pselect, succeeds(pselect(0, NULL, NULL, NULL, &duration, &all_signals))) \
    WAY(poll, succeeds(poll(silent, one, MILLISECONDS))) \
    WAY(ppoll, succeeds(ppoll(silent, one, &duration, &all_signals))) \
    WAY(epoll_wait, succeeds(epoll_wait(epoll_create1(0), &(struct epoll_event){0}, 1, MILLISECONDS))) \
    WAY(epoll_pwait, succeeds(epoll_pwait(epoll_create1(0), &(struct epoll_event){0}, 1, MILLISECONDS, &all_signals))) \
    WAY(signalfd, by_signalfd()) \
    WAY(sigtimedwait, fails_with(sigtimedwait(&all_signals, NULL, &duration), EAGAIN)) \
    WAY(condition, by_condition(CLOCK_REALTIME)) \
    WAY(monotonic_condition, by_condition(CLOCK_MONOTONIC)) \
    WAY(mutex, (take_locks_elsewhere(), pthread_mutex_timedlock(&mutex, deadline(CLOCK_REALTIME)) == ETIMEDOUT)) \
    WAY(read_lock, (take_locks_elsewhere(), pthread_rwlock_timedrdlock(&rwlock, deadline(CLOCK_REALTIME)) == ETIMEDOUT)) \
    WAY(write_lock, (take_locks_elsewhere(), pthread_rwlock_timedwrlock(&rwlock, deadline(CLOCK_REALTIME)) == ETIMEDOUT)) \
    WAY(join, pthread_timedjoin_np(take_locks_elsewhere(), NULL, deadline(CLOCK_REALTIME)) == ETIMEDOUT) \
    WAY(c11_condition, by_c11_condition()) \
    WAY(c11_mutex, (take_locks_elsewhere(), mtx_timedlock(&c11_mutex, deadline(CLOCK_REALTIME)) == thrd_timedout)) \
    WAY(semaphore, fails_with(sem_timedwait(&semaphore, deadline(CLOCK_REALTIME)), ETIMEDOUT)) \
    WAY(system_v_semaphore, by_system_v_semaphore()) \
    WAY(queue, by_queue()) \
    WAY(futex, by_futex(FUTEX_WAIT_PRIVATE, &duration)) \
    WAY(absolute_futex, by_futex(FUTEX_WAIT_BITSET_PRIVATE, deadline(CLOCK_MONOTONIC))) \
    WAY(alarm, by_alarm()) \
    WAY(posix_timer, by_posix_timer()) \
    WAY(timer_callback, by_timer_callback()) \
    WAY(timerfd, by_timerfd(CLOCK_MONOTONIC, 0, duration)) \
    WAY(absolute_timerfd, by_timerfd(CLOCK_REALTIME, TFD_TIMER_ABSTIME, *deadline(CLOCK_REALTIME))) \
    WAY(unread_timerfd, by_unread_timerfd()) \
    WAY(recv, by_socket(SO_RCVTIMEO, receive)) \
    WAY(recvmsg, by_socket(SO_RCVTIMEO, receive_message)) \
    WAY(read_socket, by_socket(SO_RCVTIMEO, read_socket)) \
    WAY(write_socket, by_socket(SO_SNDTIMEO, fill_socket)) \
    WAY(accept, by_accept()) \
    WAY(fork, by_forked_child()) \
    WAY(own_wake_signal, by_sharing_the_signal()) \
    WAY(parts_interval_timer, by_interval_timer()) \
    WAY(parts_vtime, by_terminal(0)) \
    WAY(parts_vtime_between_bytes, by_terminal(4)) \
    WAY(parts_jump_out, by_jumping_out()) \
    WAY(parts_interrupted_sleep, by_interrupted_sleep()) \
    WAY(busy_spin, by_spinning()) \
    WAY(busy_thread, by_sleeping_beside_work())

#ifdef __GLIBC__
#define WAYS(WAY) EVERYWHERE(WAY) \
    WAY(epoll_pwait2, succeeds(epoll_pwait2(epoll_create1(0), &(struct epoll_event){0}, 1, &duration, NULL))) \
    WAY(clock_condition, (pthread_mutex_lock(&mutex), pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC)) == ETIMEDOUT)) \
    WAY(clock_mutex, (take_locks_elsewhere(), pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC)) == ETIMEDOUT)) \
    WAY(clock_read_lock, (take_locks_elsewhere(), pthread_rwlock_clockrdlock(&rwlock, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC)) == ETIMEDOUT)) \
    WAY(clock_semaphore, fails_with(sem_clockwait(&semaphore, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC)), ETIMEDOUT))
#else
#define WAYS(WAY) EVERYWHERE(WAY)
#endif

#define DEFINE(name, body) static bool wait_by_##name(void) { return body; }
#define ROW(name, body) {#name, wait_by_##name},
/* clang-format on */

WAYS(DEFINE)

static const struct {
    const char *name;
    bool (*wait)(void);
} ways[] = {WAYS(ROW)};

static int try_way(bool (*wait)(void))
{
    struct timespec start;
    struct timespec end;
    sigfillset(&all_signals);
    if (getenv("BLOCK"))
        sigprocmask(SIG_BLOCK, &all_signals, NULL);
    sem_init(&semaphore, 0, 0);
    mtx_init(&c11_mutex, mtx_timed);
    socketpair(AF_UNIX, SOCK_STREAM, 0, sockets);
    clock_gettime(CLOCK_MONOTONIC, &start);
    puts("waiting");
    errno = UNTOUCHED;
    const bool ok = wait();
    const int error = errno;
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%s after %d s (errno %d)\n", ok ? "woke" : "went wrong",
           (int)(end.tv_sec - start.tv_sec), error);
    return !ok;
}

int main(int count, char **words)
{
    for (size_t i = 0; i < sizeof ways / sizeof ways[0]; i++) {
        if (count == 1)
            puts(ways[i].name);
        else if (strcmp(words[1], ways[i].name) == 0)
            _exit(try_way(ways[i].wait)); /* some ways leave threads and locks behind */
    }
    return count > 1;
}
