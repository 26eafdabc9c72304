#include "emu/preload/preload.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/unix_socket.h"

/* No heap: an allocator may itself open a file while it starts. */
static struct module known[MOST_MODULES + 1];
static char text[16384];
static size_t text_used;
static int count;

/* Copies the next line, after a prefix. NULL at the end, or if there is no room. */
static const char *keep_line(const char *prefix, const char **lines)
{
    const size_t length = strcspn(*lines, "\n");
    const size_t size = strlen(prefix) + length + 1;
    if ((*lines)[length] != '\n' || size > sizeof text - text_used)
        return NULL;
    char *kept = text + text_used;
    *(char *)mempcpy(stpcpy(kept, prefix), *lines, length) = '\0';
    text_used += size;
    *lines += length + 1;
    return kept;
}

/* A module is three lines: path, pty and socket for serial; bus, folder and socket for I2C. */
static void read_list(const char *lines, bool serial)
{
    while (lines && count < MOST_MODULES) {
        const char *path = keep_line(serial ? "" : "/dev/i2c-", &lines);
        const char *second = keep_line("", &lines);
        const char *control = keep_line("", &lines);
        if (!path || !second || !control)
            return;
        known[count++] =
            (struct module){path, serial ? second : NULL, control, serial ? NULL : second};
    }
}

static void read_environment(void)
{
    read_list(getenv("ORBEMU_SERIAL_MAP"), true);
    read_list(getenv("ORBEMU_I2C_MAP"), false);
}

const struct module *modules(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_environment);
    return known;
}

/* Before the host can clear its environment. */
__attribute__((constructor)) static void start(void)
{
    modules();
}

static bool send_and_receive(int fd, const char *step, char *answer, size_t size)
{
    size_t length = 0;
    if (!unix_send_line(fd, step))
        return false;
    while (length == 0 || answer[length - 1] != '\n') {
        const ssize_t more = recv(fd, answer + length, size - 1 - length, 0);
        if (more == 0 || (more < 0 && errno != EINTR))
            return false;
        length += more > 0 ? (size_t)more : 0;
    }
    answer[length] = '\0';
    return true;
}

/* A connection for each step leaves nothing open in the host, and is safe across fork and threads.
 */
bool module_ask(const struct module *module, const char *step, char *answer, size_t size)
{
    int fd = -1;
    do
        fd = unix_connect(module->control, 0);
    while (fd < 0 && errno == EINTR);
    const bool ok = fd >= 0 && send_and_receive(fd, step, answer, size);
    if (fd >= 0)
        close(fd);
    return ok;
}
