#include "emu/in_host/preload/modules.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/unix_socket.h"
#include "emu/in_host/preload/kernel.h"

/* No heap: an allocator may itself open a file while it starts. */
static struct known_module known[MOST_MODULES + 1];
static char text[32768];

static void read_environment(void)
{
    const char *given = getenv("ORBEMU_MODULES");
    char *rest = memcpy(text, given ? given : "", given ? strnlen(given, sizeof text - 1) : 0);
    for (int count = 0; count < MOST_MODULES; count++) {
        const char *lines[4];
        for (size_t i = 0; i < sizeof lines / sizeof lines[0]; i++)
            lines[i] = strsep(&rest, "\n");
        if (!rest || strlen(lines[0]) < 2)
            return;
        known[count] = (struct known_module){(enum module_kind)lines[0][0],
                                             lines[0] + 2,
                                             lines[1],
                                             lines[2],
                                             lines[3],
                                             lines[0][1] == 'r'};
    }
}

const struct known_module *modules(void)
{
    enum { UNREAD, BEING_READ, READ };
    static atomic_int stage;
    if (stage != READ && atomic_compare_exchange_strong(&stage, &(int){UNREAD}, BEING_READ)) {
        read_environment();
        stage = READ;
    }
    while (stage != READ)
        sched_yield();
    return known;
}

/* Before the host can clear its environment. */
__attribute__((constructor)) static void start(void)
{
    modules();
    if (getenv("ORBEMU_LINE_BUFFERED")) /* as on a terminal, for `expect output` */
        setvbuf(stdout, NULL, _IOLBF, 0);
}

bool has_module(enum module_kind kind)
{
    const struct known_module *module = modules();
    while (module->path && module->kind != kind)
        module++;
    return module->path;
}

bool has_fixed_paths(void)
{
    return has_module(FIXED_PORT) || has_module(I2C_BUS);
}

bool has_real_timing(void)
{
    const struct known_module *module = modules();
    while (module->path && !module->real_timing)
        module++;
    return module->path;
}

struct port_state *module_state(const struct known_module *module)
{
    static struct port_state *_Atomic states[MOST_MODULES];
    char path[PATH_SIZE];
    if (states[module - known] || !join(path, module->folder, "/", PORT_STATE_FILE))
        return states[module - known];
    const int error = errno;
    const int fd = kernel_open(AT_FDCWD, path, O_RDWR | O_CLOEXEC);
    void *state = mmap(NULL, sizeof(struct port_state), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    kernel_close(fd);
    errno = error;
    states[module - known] = state == MAP_FAILED ? NULL : state;
    return states[module - known];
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
bool module_ask(const struct known_module *module, const char *step, char *answer, size_t size)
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

int module_catch_up(const struct known_module *module)
{
    static const char key[] = "\"unsent\":";
    char answer[256];
    const int error = errno;
    const char *at =
        module_ask(module, "drain pty", answer, sizeof answer) ? strstr(answer, key) : NULL;
    int count = 0;
    for (at = at ? at + strlen(key) : ""; *at >= '0' && *at <= '9'; at++)
        count = 10 * count + *at - '0';
    errno = error;
    return count;
}

void module_drain(const struct known_module *module)
{
    char answer[256];
    const int error = errno;
    module_ask(module, "drain", answer, sizeof answer);
    errno = error;
}
