/* The C library's functions that start a program, which needs our variables and perhaps the
 * launcher. They do not call one another in a way that we can see, so each has its own wrapper. */

#include "emu/in_host/preload/preload.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emu/in_host/preload/inheritance.h"
#include "emu/in_host/preload/program.h"
#include "emu/in_host/preload/supervisor.h"
#include "emu/in_host/preload/time/clock.h"

typedef int exec_function(const char *file, char *const *words, char *const *environment);

static bool parent_is_debugger(void)
{
    char status[1024] = "";
    char line[32];
    const int fd = kernel_open(AT_FDCWD, "/proc/self/status", O_RDONLY | O_CLOEXEC);
    kernel_call(SYS_read, fd, (long)status, sizeof status - 1, 0);
    kernel_close(fd);
    snprintf(line, sizeof line, "TracerPid:\t%d\n", getppid());
    return strstr(status, line);
}

/* A debugger counts the programs that its child runs, and would take the launcher for the one that
 * it is to debug. So there we do the launcher's work ourselves. */
static int launch(exec_function *next, const struct start_request *request)
{
    char path[PATH_SIZE];
    if (!needs_launcher(request, path))
        return next(request->file, request->words, request->environment);
    if (program_kind(path) == PROGRAM_FOREIGN || !parent_is_debugger() || supervise() != NULL) {
        char **words = LAUNCHER_WORDS(request, path);
        next(words[0], words, request->environment);
    }
    return next(request->file, request->words, request->environment);
}

static int execute(exec_function *next, struct start_request request)
{
    request.environment = CHILDS_ENVIRONMENT(request.environment);
    wake_signal_before_exec();
    const int result = launch(next, &request);
    wake_signal_after_failed_exec();
    return result;
}

WRAP(int, execve, (const char *path, char *const *words, char *const *environment))
{
    return execute(NEXT(execve), (struct start_request){path, false, words, environment});
}

WRAP(int, execvpe, (const char *file, char *const *words, char *const *environment))
{
    return execute(NEXT(execvpe), (struct start_request){file, true, words, environment});
}

WRAP(int, execv, (const char *path, char *const *words))
{
    return wrap_execve(path, words, environ);
}

WRAP(int, execvp, (const char *file, char *const *words))
{
    return wrap_execvpe(file, words, environ);
}

/* The environment follows the words only in a call of execle. */
static int execute_list(exec_function *start, const char *file, char *first, va_list rest,
                        bool has_environment)
{
    va_list counted;
    size_t count = 1;
    va_copy(counted, rest);
    for (const char *word = first; word; word = va_arg(counted, char *))
        count++;
    va_end(counted);

    char **words = alloca(count * sizeof *words);
    words[0] = first;
    for (size_t i = 1; i < count; i++)
        words[i] = va_arg(rest, char *);
    return start(file, words, has_environment ? va_arg(rest, char **) : environ);
}

#define EXEC_LIST(name, start, has_environment)                                                    \
    WRAP(int, name, (const char *file, char *first, ...))                                          \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, first);                                                                     \
        const int result = execute_list(start, file, first, rest, has_environment);                \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }

EXEC_LIST(execl, wrap_execve, false)
EXEC_LIST(execle, wrap_execve, true)
EXEC_LIST(execlp, wrap_execvpe, false)

WRAP(int, fexecve, (int fd, char *const *words, char *const *environment))
{
    char link[32];
    char path[PATH_SIZE];
    char file[PATH_SIZE];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    environment = CHILDS_ENVIRONMENT(environment);
    if (kernel_readlink(AT_FDCWD, link, file) &&
        needs_launcher(&(struct start_request){file, false, words, environment}, path))
        return wrap_execve(file, words, environment);
    wake_signal_before_exec();
    const int result = NEXT(fexecve)(fd, words, environment);
    wake_signal_after_failed_exec();
    return result;
}

#define SPAWN(name, searches_path)                                                                 \
    WRAP(int, name,                                                                                \
         (pid_t * child, const char *file, const void *actions, const void *attributes,            \
          char *const *words, char *const *environment))                                           \
    {                                                                                              \
        char path[PATH_SIZE];                                                                      \
        environment = CHILDS_ENVIRONMENT(environment);                                             \
        const struct start_request request = {file, searches_path, words, environment};            \
        if (needs_launcher(&request, path)) {                                                      \
            words = LAUNCHER_WORDS(&request, path);                                                \
            file = words[0];                                                                       \
        }                                                                                          \
        return NEXT(name)(child, file, actions, attributes, words, environment);                   \
    }

SPAWN(posix_spawn, false)
SPAWN(posix_spawnp, true)

/* These give the shell the process's own environment, which the host may have cleared. */
#define THROUGH_SHELL(type, name, parameters, ...)                                                 \
    WRAP(type, name, parameters)                                                                   \
    {                                                                                              \
        char **own = environ;                                                                      \
        char **mended = (char **)CHILDS_ENVIRONMENT(own);                                          \
        if (mended == own)                                                                         \
            return NEXT(name)(__VA_ARGS__);                                                        \
        environ = mended;                                                                          \
        type result = NEXT(name)(__VA_ARGS__);                                                     \
        environ = environ == mended ? own : environ;                                               \
        return result;                                                                             \
    }

THROUGH_SHELL(int, system, (const char *command), command)
THROUGH_SHELL(FILE *, popen, (const char *command, const char *mode), command, mode)

/* dlsym is not safe in the child of a fork or a vfork, so what is used there is found first. */
__attribute__((constructor)) static void find_before_any_fork(void)
{
    (void)NEXT(execve);
    (void)NEXT(execvpe);
    (void)NEXT(fexecve);
}
