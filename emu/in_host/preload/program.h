/* Programs that the library cannot serve: static and Go programs, which make their own system
 * calls, and those of another word size or C library. They are started through orbemu-launch. */
#pragma once

#include <alloca.h>
#include <stddef.h>

#include "emu/in_host/preload/kernel.h"

#define PRELOAD_NAME "liborbemu-preload.so"
#define LAUNCHER_NAME "orbemu-launch"

enum program_kind { PROGRAM_ORDINARY, PROGRAM_STATIC, PROGRAM_IN_GO, PROGRAM_FOREIGN };

/* A script is of its interpreter's kind. A file that cannot be read is ordinary. */
enum program_kind program_kind(const char *path);

/* Whether it is a dynamic loader, which ldd runs. That is static, but loads us like any library. */
bool is_dynamic_loader(const char *path);

/* Finds a program as execvp would. */
bool search_path(const char *file, char found[PATH_SIZE]);

/* The value of the variable that begins with `start`, which is NAME=; or NULL. */
char *value_in(char *const *environment, const char *start);

/* A call of one of the exec or spawn functions. */
struct start_request {
    const char *file;
    bool searches_path;
    char *const *words, *const *environment;
};

/* Whether the program needs the launcher in that environment. If so, it gives the program's path.
 */
bool needs_launcher(const struct start_request *request, char path[PATH_SIZE]);

/* The launcher's command line: itself, the program's path, and then the program's own words. It is
 * made on the caller's stack, because the child of a vfork may not use the heap. */
#define LAUNCHER_WORDS(request, path)                                                              \
    fill_launcher_words(alloca(size_of_launcher_words(request)), request, path)
size_t size_of_launcher_words(const struct start_request *request);
char **fill_launcher_words(char **words, const struct start_request *request, char *path);

/* execvp, through the launcher if need be. For orbemu itself, which has no library in it. */
void exec_host(char *const *words);
