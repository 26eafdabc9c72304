/* orbemu-launch PATH WORDS...: becomes a program that our library cannot serve, after giving it
 * what it can have. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/in_host/preload/modules.h"
#include "emu/in_host/preload/program.h"
#include "emu/in_host/preload/supervisor.h"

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

static void explain_unreached(const char *program, enum module_kind kind, const char *why,
                              const char *advice)
{
    for (const struct known_module *module = modules(); module->path; module++)
        if (module->kind == kind)
            fprintf(stderr, "orbemu: %s will not find %s: %s. %s\n", program, module->path, why,
                    advice);
}

static void reach_devices(const char *program, enum program_kind kind)
{
    static const char *const reasons[] = {
        [PROGRAM_ORDINARY] = "it could not be read",
        [PROGRAM_STATIC] = "it is static, so our library cannot enter it",
        [PROGRAM_IN_GO] = "Go makes its own system calls, which our library does not see",
        [PROGRAM_FOREIGN] = "it is for another word size or C library than orbemu",
    };
    explain_unreached(program, I2C_BUS, reasons[kind],
                      kind == PROGRAM_STATIC ? "Link it dynamically with the C library, or have it "
                                               "send i2c steps to $ORBEMU_CONTROL."
                                             : "Have it send i2c steps to $ORBEMU_CONTROL.");
    if (!has_module(FIXED_PORT))
        return;
    const char *failure = kind == PROGRAM_FOREIGN ? reasons[kind] : supervise();
    if (failure)
        explain_unreached(
            program, FIXED_PORT, failure,
            "Give it $ORBEMU_PORT instead, or run as root with --pty and that path in "
            "place of --as.");
}

int main(int count, char **words)
{
    if (count < 3) {
        fputs("orbemu-launch is started by orbemu, and is of no use by itself\n", stderr);
        return 2;
    }
    const char *program = words[1];
    const enum program_kind kind = program_kind(program);
    if (kind == PROGRAM_FOREIGN)
        drop_our_libraries();
    /* What a supervised program starts is supervised too, and has been told of the bus. */
    if (!getenv("ORBEMU_LAUNCHED") && !is_dynamic_loader(program)) {
        setenv("ORBEMU_LAUNCHED", "1", 1);
        reach_devices(program, kind);
    }
    syscall(SYS_execve, program, words + 2, environ); /* our library's would send it here again */
    fprintf(stderr, "orbemu: cannot start %s: %s\n", program, strerror(errno));
    return 126;
}
