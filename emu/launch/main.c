/* orbemu-launch PATH WORDS...: becomes a program that our library cannot serve, after giving it
 * what it can have. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/launch/supervisor.h"
#include "emu/preload/modules.h"
#include "emu/preload/program.h"

/* Its loader would complain of our libraries, or refuse to start. */
static void drop_our_libraries(void)
{
    const char *list = getenv("LD_PRELOAD");
    char *given = list ? strdup(list) : NULL;
    char *kept = given ? calloc(1, strlen(given) + 2) : NULL;
    char *end = kept;
    char *rest = given;
    for (const char *each = NULL; kept && (each = strsep(&rest, ": "));)
        if (each[0] && !strstr(each, PRELOAD_NAME))
            end = stpcpy(stpcpy(end, end > kept ? ":" : ""), each);
    if (kept && kept[0])
        setenv("LD_PRELOAD", kept, 1);
    else
        unsetenv("LD_PRELOAD");
    free(kept);
    free(given);
}

static void explain_unreached(const char *program, enum module_kind kind, const char *why)
{
    for (const struct known_module *module = modules(); module->path; module++) {
        if (module->kind != kind)
            continue;
        fprintf(stderr, "orbemu: %s will not find %s: %s. %s\n", program, module->path, why,
                kind == I2C_BUS ? "Link it dynamically with the C library, or have it send i2c "
                                  "steps to $ORBEMU_CONTROL."
                                : "Give it $ORBEMU_PORT instead, or run as root with --pty and "
                                  "that path in place of --as.");
    }
}

int main(int count, char **words)
{
    if (count < 3) {
        fputs("orbemu-launch is started by orbemu, and is of no use by itself\n", stderr);
        return 2;
    }
    const char *program = words[1];
    const bool is_foreign = program_kind(program) == PROGRAM_FOREIGN;
    const char *why = is_foreign ? "it is for another word size or C library than orbemu"
                                 : "it is static or written in Go, so our library cannot reach it";
    if (is_foreign)
        drop_our_libraries();
    /* What a supervised program starts is supervised too, and has been told of the bus. */
    if (!getenv("ORBEMU_LAUNCHED")) {
        setenv("ORBEMU_LAUNCHED", "1", 1);
        explain_unreached(program, I2C_BUS, why);
        const char *failure = !has_module(FIXED_PORT) ? NULL : is_foreign ? why : supervise();
        if (failure)
            explain_unreached(program, FIXED_PORT, failure);
    }
    syscall(SYS_execve, program, words + 2, environ); /* our library's would send it here again */
    fprintf(stderr, "orbemu: cannot start %s: %s\n", program, strerror(errno));
    return 126;
}
