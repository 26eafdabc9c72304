#include "emu/core/port/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/device/state.h"

static void tend(void *context)
{
    struct pty *pty = context;
    const uint32_t events = pty->attached ? EPOLLIN : EPOLLIN | EPOLLET;
    if (pty->master.ready)
        loop_watch(pty->loop, &pty->master, cable_is_full(pty->cable) ? 0 : events);
}

static void set_attached(struct pty *pty, bool attached)
{
    pty->cable->host_changes += attached != pty->attached;
    pty->attached = attached;
    pty->own_hang_up = pty->own_hang_up && !attached;
}

static bool has_host(void *context)
{
    struct pty *pty = context;
    struct pollfd master = {pty->master.fd, 0, 0};
    const bool open = pty->master.ready && poll(&master, 1, 0) == 0;
    if (open)
        set_attached(pty, true);
    return open;
}

/* Some sandboxes lack the call, and there the name has to do. */
static int open_other_end(const struct pty *pty, int flags)
{
    flags |= O_NOCTTY | O_CLOEXEC;
    const int other = ioctl(pty->master.fd, TIOCGPTPEER, flags);
    return other < 0 && (errno == ENOTTY || errno == ENOSYS) ? open(pty->device, flags) : other;
}

/* Opening the other end lets us empty it and start its output, as the last close of a real port
 * does. It fails if a host left the port exclusive. */
static bool flush_other_end(struct pty *pty)
{
    const int other = open_other_end(pty, O_RDWR);
    if (other < 0)
        return false;
    tcflush(other, TCIFLUSH);
    tcflow(other, TCOOFF); /* only then does TCOON also undo an XOFF */
    tcflow(other, TCOON);
    ioctl(other, TIOCNXCL);
    close(other);
    pty->own_hang_up = true;
    pty->last_look = tty_read(pty->master.fd, pty->state);
    pty->last_look.has_no_host = true;
    return true;
}

static void serve(void *context, uint32_t events);

/* Hosts may know the pty by its name. The kernel gives out the lowest free number, so those below
 * the wanted one are taken for a moment. */
static int open_master(const char *wanted)
{
    enum { MOST_TAKEN = 256 };
    int taken[MOST_TAKEN];
    int count = 0;
    int master = -1;
    for (char name[32] = ""; count < MOST_TAKEN; taken[count++] = master) {
        master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
        if (master < 0 || count == MOST_TAKEN - 1 || ptsname_r(master, name, sizeof name) != 0 ||
            strverscmp(name, wanted) >= 0)
            break;
    }
    while (count > 0)
        close(taken[--count]);
    return master;
}

static bool point_shared_link(const struct pty *pty, struct problem *problem)
{
    if (!pty->shared_link)
        return true;
    unlink(pty->shared_link);
    return !pty->master.ready || symlink(pty->device, pty->shared_link) == 0 ||
           FAIL(problem, "cannot make the link %s: %s", pty->shared_link, strerror(errno));
}

static bool create(struct pty *pty, struct problem *problem)
{
    const int master = open_master(pty->device);
    if (master >= 0)
        pty->master = (struct watch){master, 0, serve, pty};
    if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0 ||
        ptsname_r(master, pty->device, sizeof pty->device) != 0 ||
        !(pty->starts_cold ? tty_make_cold(master)
                           : tty_make_raw(master, device_baud(pty->cable->device))) ||
        !flush_other_end(pty) || ioctl(master, TIOCPKT, &(int){1}) != 0)
        return FAIL(problem, "cannot create a pty: %s", strerror(errno));
    if (pty->opens.ready)
        inotify_add_watch(pty->opens.fd, pty->device, IN_OPEN);
    tend(pty);
    return point_shared_link(pty, problem) &&
           (!pty->link.path || link_point(&pty->link, pty->device, problem));
}

static void drop_placeholder(struct pty *pty)
{
    if (pty->placeholder > 0)
        close(pty->placeholder);
    pty->placeholder = 0;
}

static void hang_up(struct pty *pty)
{
    if (has_host(pty))
        return;
    set_attached(pty, false);
    if (flush_other_end(pty) || errno != EBUSY || has_host(pty))
        return;
    struct problem problem;
    loop_drop(pty->loop, &pty->master);
    if (!create(pty, &problem))
        say("%s", problem.text);
}

/* Each packet starts with a byte that says whether it is data, or news such as a flush. */
static ssize_t read_packet(struct pty *pty, uint8_t *bytes, size_t size)
{
    for (;;) {
        uint8_t news = 0;
        const ssize_t count = readv(pty->master.fd, (struct iovec[]){{&news, 1}, {bytes, size}}, 2);
        if (count <= 0 || news == TIOCPKT_DATA)
            return count > 0 ? count - 1 : count;
        if (news & TIOCPKT_FLUSHWRITE)
            hints_see_flush(pty->cable->device, cable_next_offset(pty->cable));
    }
}

/* If the settings do not fit, the FE 39 that explains them may be among the bytes still unread. */
static size_t read_with_settings(struct pty *pty, uint8_t *bytes, struct tty *tty)
{
    size_t count = 0;
    do {
        const ssize_t more = read_packet(pty, bytes + count, READ_SIZE - count);
        if (more <= 0)
            break;
        count += (size_t)more;
        *tty = tty_read(pty->master.fd, pty->state);
    } while (count < READ_SIZE && !line_fits(&tty->line, device_baud(pty->cable->device)));
    return count;
}

static bool read_once(void *context)
{
    struct pty *pty = context;
    uint8_t bytes[READ_SIZE];
    struct tty tty = {0};
    if (!pty->master.ready)
        return false;
    const size_t count = read_with_settings(pty, bytes, &tty);
    if (count == 0) {
        if (errno == EIO && pty->attached)
            hang_up(pty);
        else if (errno == EAGAIN)
            pty->last_look = tty_read(pty->master.fd, pty->state);
        return false;
    }
    const int64_t offset = cable_next_offset(pty->cable);
    pty->bytes_read += (int64_t)count;
    cable_put_from_host(pty->cable, bytes, count, &tty.line);
    tty_check_output(&tty, &pty->last_look, pty->cable->device, bytes, count, offset);
    pty->last_look = tty;
    return true;
}

static void serve(void *context, uint32_t events)
{
    struct pty *pty = context;
    if (!(events & EPOLLHUP)) {
        set_attached(pty, true);
        read_once(pty);
        return;
    }
    /* An edge is reported once, so all that the host left is read now. */
    set_attached(pty, false);
    while (!cable_is_full(pty->cable) && read_once(pty) && !has_host(pty))
        continue;
    if (pty->own_hang_up)
        pty->own_hang_up = false;
    else
        hang_up(pty);
}

/* What does not fit is dropped, as it is when a host does not empty its UART. */
static void write_to_host(void *context, const uint8_t *bytes, size_t count)
{
    struct pty *pty = context;
    struct cable *cable = pty->cable;
    if (!pty->attached && !has_host(pty)) {
        pty->unheard += (int64_t)count;
        return;
    }
    struct buffer garbled = {0};
    if (cable_checks_replies(cable)) {
        const struct line line = tty_read(pty->master.fd, pty->state).line;
        buffer_add(&garbled, bytes, count);
        cable_garble_reply(cable, garbled.bytes, count, &line);
        bytes = garbled.bytes;
    }
    if (write(pty->master.fd, bytes, count) > 0) {
        const struct tty tty = tty_read(pty->master.fd, pty->state);
        tty_check_input(&tty, cable->device, bytes, count, cable_next_offset(cable));
    }
    buffer_free(&garbled);
}

/* Closing the master hangs the hosts up and removes the pty's name. We hold the other end
 * meanwhile, so that no other program is given that name. */
void pty_follow_cable(struct pty *pty)
{
    struct problem problem;
    if (!pty->cable || pty->cable->is_unplugged != (pty->master.ready != NULL))
        return;
    if (pty->cable->is_unplugged) {
        pty->placeholder = open_other_end(pty, O_RDWR);
        loop_drop(pty->loop, &pty->master);
        set_attached(pty, false);
        point_shared_link(pty, &problem);
        if (pty->link.path)
            unlink(pty->link.path);
        return;
    }
    drop_placeholder(pty);
    if (!create(pty, &problem))
        say("%s", problem.text);
    else if (!pty->link.path && !pty->state && strcmp(pty->device, pty->first_device) != 0)
        say("the port is back as %s, since a host still holds %s; with --pty it keeps its name",
            pty->device, pty->first_device);
}

bool pty_open(struct pty *pty, const char *link, struct problem *problem)
{
    if ((link && !link_claim(&pty->link, link, problem)) || !create(pty, problem))
        return false;
    memcpy(pty->first_device, pty->device, sizeof pty->device);
    pty_follow_cable(pty);
    return true;
}

struct port pty_as_port(struct pty *pty)
{
    return (struct port){pty, read_once, write_to_host, tend, has_host};
}

void pty_close(struct pty *pty)
{
    link_release(&pty->link);
    drop_placeholder(pty);
    loop_drop(pty->loop, &pty->opens);
    loop_drop(pty->loop, &pty->master);
    if (pty->state)
        munmap(pty->state, sizeof *pty->state);
    free(pty->shared_link);
    pty->cable = NULL;
    pty->state = NULL;
    pty->shared_link = NULL;
}

bool pty_share(struct pty *pty, const char *folder, struct problem *problem)
{
    if (pty->state)
        return true;
    char *path = path_join(folder, PORT_STATE_FILE);
    const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    const bool is_made = fd >= 0 && write_all(fd, &(struct port_state){0}, sizeof *pty->state);
    void *state = is_made
                      ? mmap(NULL, sizeof *pty->state, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                      : MAP_FAILED;
    if (state == MAP_FAILED)
        problem_set(problem, "cannot make %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    free(path);
    if (state == MAP_FAILED)
        return false;
    pty->state = state;
    pty->shared_link = path_join(folder, PORT_LINK);
    return point_shared_link(pty, problem);
}

bool pty_catch_up(struct pty *pty)
{
    enum { MOST_READS = 256 }; /* far more than a pty holds, so the rest is another writer's */
    for (int reads = 0; pty->master.ready && reads < MOST_READS; reads++) {
        if (cable_is_full(pty->cable))
            return false;
        if (!read_once(pty))
            break;
    }
    if (pty->master.ready)
        hang_up(pty);
    return true;
}

void pty_pause_for_delivery(void)
{
    nanosleep(&(struct timespec){0, 2 * MILLISECOND}, NULL);
}

/* A poll of the host's end waits for the kernel's worker. That end cannot be opened while the host
 * has it exclusively, unless we are root. */
int pty_finish_delivery(struct pty *pty)
{
    int unread = 0;
    if (!has_host(pty))
        return 0;
    const int other = open_other_end(pty, O_RDONLY | O_NONBLOCK);
    if (other < 0) {
        pty_pause_for_delivery();
        return 0;
    }
    poll(&(struct pollfd){other, POLLIN, 0}, 1, 0);
    ioctl(other, FIONREAD, &unread);
    close(other);
    return unread;
}

const char *pty_path(const struct pty *pty)
{
    if (!pty->cable)
        return NULL;
    return pty->link.path ? pty->link.path : pty->device;
}

static void notice_open(void *context, uint32_t events)
{
    (void)events;
    struct pty *pty = context;
    char ignored[4096];
    if (read(pty->opens.fd, ignored, sizeof ignored) > 0)
        has_host(pty);
}

void pty_notice_opens(struct pty *pty)
{
    const int fd =
        pty->master.ready && !pty->opens.ready ? inotify_init1(IN_NONBLOCK | IN_CLOEXEC) : -1;
    if (fd < 0)
        return;
    inotify_add_watch(fd, pty->device, IN_OPEN);
    pty->opens = (struct watch){fd, 0, notice_open, pty};
    loop_watch(pty->loop, &pty->opens, EPOLLIN);
}
