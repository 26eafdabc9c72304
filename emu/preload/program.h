/* Programs that the library cannot serve: static and Go programs, which make their own system
 * calls, and those of another word size or C library. They are started through orbemu-launch. */
#pragma once

#include <stddef.h>

#include "emu/preload/kernel.h"

#define PRELOAD_NAME "liborbemu-preload.so"
#define LAUNCHER_NAME "orbemu-launch"

enum program_kind { PROGRAM_ORDINARY, PROGRAM_SELF_CONTAINED, PROGRAM_FOREIGN };

/* A script, or a file that cannot be read, is ordinary. */
enum program_kind program_kind(const char *path);

/* Finds a program as execvp would. */
bool search_path(const char *file, char found[PATH_SIZE]);

/* A command line for the launcher: itself, the program's path, and then the program's own words. */
struct detour {
    char path[PATH_SIZE];
    char *words[256];
};

/* False if the program needs no launcher in this environment. `searches` is for execvp's rules. */
bool plan_detour(const char *file, bool searches, char *const *words, char *const *environment,
                 struct detour *detour);

/* execvp, through the launcher if need be. For orbemu itself, which has no library in it. */
void exec_host(char *const *words);
