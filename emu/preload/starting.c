/* The C library's functions that start a program, which may be one that needs the launcher. */
#include "emu/preload/preload.h"

#include <unistd.h>

#include "emu/preload/program.h"

WRAP(int, execve, (const char *path, char *const *words, char *const *environment))
{
    struct detour detour;
    if (plan_detour(path, false, words, environment, &detour))
        NEXT(execve)(detour.words[0], detour.words, environment);
    return NEXT(execve)(path, words, environment);
}

#define EXEC(name, searches)                                                                       \
    WRAP(int, name, (const char *file, char *const *words))                                        \
    {                                                                                              \
        struct detour detour;                                                                      \
        if (plan_detour(file, searches, words, environ, &detour))                                  \
            NEXT(name)(detour.words[0], detour.words);                                             \
        return NEXT(name)(file, words);                                                            \
    }

#define SPAWN(name, searches)                                                                      \
    WRAP(int, name,                                                                                \
         (pid_t * child, const char *file, const void *actions, const void *attributes,            \
          char *const *words, char *const *environment))                                           \
    {                                                                                              \
        struct detour detour;                                                                      \
        const bool detours = plan_detour(file, searches, words, environment, &detour);             \
        return NEXT(name)(child, detours ? detour.words[0] : file, actions, attributes,            \
                          detours ? detour.words : words, environment);                            \
    }

EXEC(execv, false)
EXEC(execvp, true)
SPAWN(posix_spawn, false)
SPAWN(posix_spawnp, true)

/* dlsym is not safe in the child of a fork or a vfork, so what is used there is found first. */
__attribute__((constructor)) static void find_before_any_fork(void)
{
    (void)NEXT(execve);
    (void)NEXT(execv);
    (void)NEXT(execvp);
}
