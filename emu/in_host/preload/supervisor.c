#include "emu/in_host/preload/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/in_host/preload/locate.h"

#if defined __x86_64__
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined __aarch64__
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#elif defined __arm__
#define OWN_ARCHITECTURE AUDIT_ARCH_ARM
#elif defined __i386__
#define OWN_ARCHITECTURE AUDIT_ARCH_I386
#endif

#if !defined OWN_ARCHITECTURE || !defined SECCOMP_IOCTL_NOTIF_ADDFD

const char *supervise(void)
{
    return "orbemu was built without seccomp for this kind of machine";
}

#else

enum { OPENS = -1, NO_RESULT = -2, LARGEST_STATUS = 256, LAST_DESCRIPTOR = 1024 };

/* `path` and `result` count the call's arguments; a path in second place has a folder before it. */
static const struct call {
    unsigned number;
    int path, result;
    size_t result_size;
} calls[] = {
    {SYS_openat, 1, OPENS, 0},
    {SYS_faccessat, 1, NO_RESULT, 0},
    {SYS_statx, 1, 4, LARGEST_STATUS},
#ifdef SYS_faccessat2
    {SYS_faccessat2, 1, NO_RESULT, 0},
#endif
#ifdef SYS_open
    {SYS_open, 0, OPENS, 0},
    {SYS_access, 0, NO_RESULT, 0},
#endif
#ifdef SYS_newfstatat
    {SYS_newfstatat, 1, 2, sizeof(struct stat)},
#endif
#ifdef __x86_64__
    {SYS_stat, 0, 1, sizeof(struct stat)},
    {SYS_lstat, 0, 1, sizeof(struct stat)},
#endif
};

enum { CALL_COUNT = sizeof calls / sizeof calls[0] };

/* In the supervisor */

static struct iovec theirs(uint64_t address, size_t size)
{
    return (struct iovec){(void *)(uintptr_t)address, size}; /* NOLINT(performance-no-int-to-ptr) */
}

static bool names_port(const struct seccomp_notif *request, const struct call *call,
                       struct location *location)
{
    char path[PATH_SIZE] = "";
    char link[64];
    const struct iovec from = theirs(request->data.args[call->path], sizeof path - 1);
    if (process_vm_readv((pid_t)request->pid, &(struct iovec){path, sizeof path - 1}, 1, &from, 1,
                         0) <= 0)
        return false;
    const int folder = call->path ? (int)request->data.args[0] : AT_FDCWD;
    snprintf(link, sizeof link, folder == AT_FDCWD ? "/proc/%u/cwd" : "/proc/%u/fd/%d",
             request->pid, folder);
    const int start = path[0] == '/' ? -1 : kernel_open(AT_FDCWD, link, O_PATH);
    const bool found = locate(start, path, true, location) && location->module &&
                       location->module->kind == FIXED_PORT;
    kernel_close(start);
    return found;
}

static long open_for(int listener, const struct seccomp_notif *request, int flags,
                     const struct location *location)
{
    module_catch_up(location->module);
    const int fd =
        (int)syscall(SYS_openat, AT_FDCWD, location->real, (flags & ~O_CREAT) | O_NOCTTY, 0);
    struct seccomp_notif_addfd gift = {request->id, 0, (unsigned)fd, 0,
                                       (unsigned)flags & O_CLOEXEC};
    const long result =
        fd < 0 ? -1 : syscall(SYS_ioctl, listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
    kernel_close(fd);
    return result;
}

/* Makes the same call on the pty, and hands over what it fills in. */
static long look_for(const struct seccomp_notif *request, const struct call *call,
                     const struct location *location)
{
    uint64_t status[LARGEST_STATUS / sizeof(uint64_t)];
    long given[5];
    for (int i = 0; i < 5; i++)
        given[i] = i == call->path     ? (long)location->real
                   : i == call->result ? (long)status
                                       : (long)request->data.args[i];
    const long result =
        syscall((long)call->number, given[0], given[1], given[2], given[3], given[4]);
    if (result != 0 || call->result == NO_RESULT)
        return result;
    const struct iovec to = theirs(request->data.args[call->result], call->result_size);
    return process_vm_writev((pid_t)request->pid, &(struct iovec){status, call->result_size}, 1,
                             &to, 1, 0) < 0
               ? -1
               : 0;
}

static void answer(int listener)
{
    struct seccomp_notif request = {0};
    struct location location;
    if (syscall(SYS_ioctl, listener, SECCOMP_IOCTL_NOTIF_RECV, &request) != 0)
        return;
    struct seccomp_notif_resp response = {request.id, 0, 0, SECCOMP_USER_NOTIF_FLAG_CONTINUE};
    const struct call *call = calls;
    while (call->number != (unsigned)request.data.nr)
        call++;
    if (names_port(&request, call, &location)) {
        const long result =
            call->result == OPENS
                ? open_for(listener, &request, (int)request.data.args[call->path + 1], &location)
                : look_for(&request, call, &location);
        response = (struct seccomp_notif_resp){request.id, result < 0 ? 0 : result,
                                               result < 0 ? -errno : 0, 0};
    }
    syscall(SYS_ioctl, listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
}

union rights {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
};

/* It outlives a signal to the host's group, holds none of the host's files, and ends with the last
 * process that the filter covers. */
static void become_supervisor(int channel)
{
    union rights rights = {0};
    pid_t self = getpid();
    struct msghdr message = {.msg_iov = &(struct iovec){&self, 1},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = sizeof rights};
    setsid();
    for (int fd = 0; fd < LAST_DESCRIPTOR; fd++)
        if (fd != channel)
            close(fd);
    if (write(channel, &self, sizeof self) != sizeof self || recvmsg(channel, &message, 0) != 1)
        _exit(0);
    struct pollfd listener = {-1, POLLIN, 0};
    memcpy(&listener.fd, CMSG_DATA(&rights.header), sizeof listener.fd);
    while (poll(&listener, 1, -1) < 0 || listener.revents == POLLIN)
        answer(listener.fd);
    _exit(0);
}

/* In the host-to-be */

static int listen_with_filter(const struct sock_fprog *filter)
{
    enum { WAIT_KILLABLE = 1 << 5 }; /* since Linux 5.19: a signal does not interrupt our answer */
    const long listener = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                  SECCOMP_FILTER_FLAG_NEW_LISTENER | WAIT_KILLABLE, filter);
    return (int)(listener >= 0 ? listener
                               : syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                         SECCOMP_FILTER_FLAG_NEW_LISTENER, filter));
}

static int install_filter(void)
{
    struct sock_filter code[CALL_COUNT + 5] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, arch)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, OWN_ARCHITECTURE, 0, CALL_COUNT + 1),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        [CALL_COUNT + 3] = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
    };
    for (int i = 0; i < CALL_COUNT; i++)
        code[3 + i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i].number,
                                                   (uint8_t)(CALL_COUNT - i), 0);
    const struct sock_fprog filter = {sizeof code / sizeof code[0], code};
    const int listener = listen_with_filter(&filter);
    /* Without privilege, the kernel takes a filter only from a process that gives up setuid. */
    if (listener >= 0 || errno != EACCES || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
        return listener;
    return listen_with_filter(&filter);
}

/* Before Linux 5.9 a supervisor cannot give a descriptor, and the filter cannot be taken back. */
static bool kernel_is_new_enough(void)
{
    struct utsname system;
    return uname(&system) == 0 && strverscmp(system.release, "5.9") >= 0;
}

/* Our own sendmsg would look at the descriptor, and nobody is there yet to let that call through.
 */
static bool hand_over(int channel, int listener)
{
    union rights rights = {
        {.cmsg_len = CMSG_LEN(sizeof listener), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(&rights.header), &listener, sizeof listener);
    const struct msghdr message = {.msg_iov = &(struct iovec){&listener, 1},
                                   .msg_iovlen = 1,
                                   .msg_control = &rights,
                                   .msg_controllen = sizeof rights};
    return kernel_call(SYS_sendmsg, channel, (long)&message, MSG_NOSIGNAL, 0) == 1;
}

/* The supervisor is a grandchild, so that the host has no child that it does not know of. The
 * process between them ends without a SIGCHLD, which would stop a host under a debugger. */
const char *supervise(void)
{
    int channel[2];
    pid_t supervisor = 0;
    if (!kernel_is_new_enough())
        return "a static or Go program needs Linux 5.9 for that";
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, channel) != 0)
        return strerror(errno);
    const pid_t middle = (pid_t)syscall(SYS_clone, 0, 0, 0, 0, 0);
    if (middle == 0 && fork() == 0)
        become_supervisor(channel[1]);
    if (middle == 0)
        _exit(0);
    close(channel[1]);
    if (middle < 0 || read(channel[0], &supervisor, sizeof supervisor) != sizeof supervisor)
        return "no process could be started to answer for it";
    waitpid(middle, NULL, __WALL);
    prctl(PR_SET_PTRACER, supervisor, 0, 0, 0); /* Yama would keep it from reading the paths */
    const int listener = install_filter();
    const bool ok = listener >= 0 && hand_over(channel[0], listener);
    close(listener);
    close(channel[0]);
    return ok ? NULL
              : "it is static or written in Go, and this system refuses the seccomp filter that "
                "would reach it";
}

#endif
