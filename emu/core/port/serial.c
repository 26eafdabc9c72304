#include "emu/core/port/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <termios.h>
#include <unistd.h>

#include "emu/base/message.h"
#include "emu/device/state.h"

#define RETRY_TIME (200 * MILLISECOND)

static bool explain_refusal(const char *path, struct problem *problem)
{
    const int error = errno;
    struct stat status;
    const struct group *group =
        stat(path, &status) == 0 && (status.st_mode & S_IWGRP) ? getgrgid(status.st_gid) : NULL;
    problem_set(problem, "cannot use %s: %s", path,
                error == ENOTTY                          ? "it is not a serial port"
                : error == EWOULDBLOCK || error == EBUSY ? "another program has it"
                                                         : strerror(error));
    if (error == EACCES && group)
        problem_add(
            problem,
            "; it belongs to the group %s, so run `sudo usermod -aG %s $USER` and log in again",
            group->gr_name, group->gr_name);
    else if (error == EACCES)
        problem_add(problem, "; ask its owner for read and write access, which `ls -lL` shows");
    else if (error == ENOENT)
        problem_add(problem,
                    "; is the adapter plugged in? `ls /dev/serial/by-id` lists those that are");
    return false;
}

static void follow_rate(struct serial_port *serial)
{
    const int baud = device_baud(serial->cable->device);
    if (baud == serial->baud)
        return;
    serial->baud = baud;
    const bool is_set = tty_make_raw(serial->device.fd, baud);
    const struct line line = tty_read(serial->device.fd, NULL).line;
    if (line.baud && (!is_set || !line_rate_fits(&line, baud)))
        say("%s cannot run at %d baud, the module's rate, and is at %d", serial->path, baud,
            line.baud);
}

static void serve(void *context, uint32_t events);

bool serial_open(struct serial_port *serial, struct problem *problem)
{
    const int fd = open(serial->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 || !tty_save(fd, &serial->saved) || flock(fd, LOCK_EX | LOCK_NB) != 0) {
        explain_refusal(serial->path, problem);
        if (fd >= 0)
            close(fd);
        return false;
    }
    tcflush(fd, TCIFLUSH); /* what came before was read at some other rate */
    serial->device = (struct watch){fd, 0, serve, serial};
    serial->baud = 0;
    follow_rate(serial);
    serial->cable->host_changes++;
    return true;
}

static void retry(void *context, uint32_t events)
{
    (void)events;
    struct serial_port *serial = context;
    struct problem problem;
    uint64_t ticks = 0;
    if (read(serial->retry.fd, &ticks, sizeof ticks) <= 0 || !serial_open(serial, &problem))
        return;
    loop_drop(serial->loop, &serial->retry);
    say("%s is back", serial->path);
}

static void lose_device(struct serial_port *serial)
{
    const struct timespec time = {0, RETRY_TIME};
    loop_drop(serial->loop, &serial->device);
    serial->cable->host_changes++;
    serial->retry = (struct watch){timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC), 0,
                                   retry, serial};
    timerfd_settime(serial->retry.fd, 0, &(struct itimerspec){time, time}, NULL);
    loop_watch(serial->loop, &serial->retry, EPOLLIN);
    say("%s has gone; waiting for it to come back", serial->path);
}

static bool has_host(void *context)
{
    const struct serial_port *serial = context;
    return serial->device.ready;
}

/* The wire has already garbled what was sent at a wrong rate, so no settings are left to judge. */
static bool read_once(void *context)
{
    struct serial_port *serial = context;
    uint8_t bytes[READ_SIZE];
    if (!has_host(serial))
        return false;
    const ssize_t count = read(serial->device.fd, bytes, sizeof bytes);
    if (count > 0) {
        cable_put_from_host(serial->cable, bytes, (size_t)count, NULL);
        follow_rate(serial);
    } else if (count == 0 || errno != EAGAIN) {
        lose_device(serial);
    }
    return count > 0;
}

static void serve(void *context, uint32_t events)
{
    (void)events;
    read_once(context);
}

/* What does not fit is lost, as when the far end does not read. */
static void write_to_host(void *context, const uint8_t *bytes, size_t count)
{
    const struct serial_port *serial = context;
    if (has_host(context))
        (void)!write(serial->device.fd, bytes, count);
}

static void tend(void *context)
{
    struct serial_port *serial = context;
    if (!has_host(serial))
        return;
    follow_rate(serial);
    loop_watch(serial->loop, &serial->device, cable_is_full(serial->cable) ? 0 : EPOLLIN);
}

struct port serial_as_port(struct serial_port *serial)
{
    return (struct port){serial, read_once, write_to_host, tend, has_host};
}

void serial_close(struct serial_port *serial)
{
    if (has_host(serial))
        tty_restore(serial->device.fd, &serial->saved);
    loop_drop(serial->loop, &serial->device);
    loop_drop(serial->loop, &serial->retry);
}
