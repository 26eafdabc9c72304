#include "emu/in_host/preload/inheritance.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/in_host/preload/program.h"
#include "emu/in_host/preload/time/clock.h"

#define PRELOAD "LD_PRELOAD="

static const char *const names[] = {
    (CLOCK_PAGE_VARIABLE "="), "ORBEMU_MODULES=", "ORBEMU_LAUNCHER=",
    "ORBEMU_FIXED_PATHS=",     "ASAN_OPTIONS=",
};

/* These are copies, since a program may clear its environment or write its name over it. */
static char *inherited[COUNT_OF(names)];
static const char *library;

__attribute__((constructor)) static void remember_environment(void)
{
    Dl_info own;
    if (!clock_page() || !dladdr(names, &own))
        return;
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *value = value_in(environ, names[i]);
        inherited[i] = value ? strdup(value - strlen(names[i])) : NULL;
    }
    library = own.dli_fname;
}

const char *clock_page_path(void)
{
    return inherited[0] ? inherited[0] + strlen(names[0]) : "";
}

static bool has_library(char *const *given)
{
    const char *libraries = value_in(given, PRELOAD);
    return libraries && strstr(libraries, PRELOAD_NAME);
}

static bool needs_mending(char *const *given)
{
    const char *page = value_in(given, names[0]);
    const char *libraries = value_in(given, PRELOAD);
    return library && (!page || (page[0] && libraries && libraries[0] && !has_library(given)));
}

static size_t count_places(char *const *given)
{
    size_t count = 0;
    while (given && given[count])
        count++;
    return count + COUNT_OF(names) + 2; /* one for LD_PRELOAD, and one for the NULL */
}

size_t room_for_environment(char *const *given)
{
    if (!needs_mending(given))
        return 1;
    const char *others = value_in(given, PRELOAD);
    return count_places(given) * sizeof(char *) + sizeof PRELOAD ":" + strlen(library) +
           (others ? strlen(others) : 0);
}

char *const *fill_environment(char **room, char *const *given)
{
    if (!needs_mending(given))
        return given;
    char **next = room;
    const char *others = value_in(given, PRELOAD);
    const bool adds_library = !has_library(given);
    for (char *const *each = given; each && *each; each++)
        if (!adds_library || strncmp(*each, PRELOAD, strlen(PRELOAD)) != 0)
            *next++ = *each;
    for (int i = 0; i < COUNT_OF(names); i++)
        if (inherited[i] && !value_in(given, names[i]))
            *next++ = inherited[i];
    if (adds_library) {
        char *end = *next++ = (char *)(room + count_places(given));
        end = stpcpy(end, PRELOAD);
        if (others && others[0])
            end = stpcpy(stpcpy(end, others), ":");
        stpcpy(end, library);
    }
    *next = NULL;
    return room;
}
