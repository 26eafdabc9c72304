/* The C library's functions that list a folder. Once its own entries have run out, those of the
 * same folder under each module's root follow. */
#include "emu/in_host/preload/preload.h"

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_LISTINGS = 32, NAME_IN_64 = 19, NAME = offsetof(struct dirent, d_name) };

typedef void *entry_reader(DIR *listing);

static struct overlay {
    DIR *_Atomic of;
    DIR *listing;
    const struct known_module *module; /* whose root that lists */
} overlays[MOST_LISTINGS];

WRAP(DIR *, opendir, (const char *path))
{
    struct location location;
    return CALL_NEXT(opendir, NULL, locate(AT_FDCWD, path, true, &location) ? location.real : path);
}

static struct overlay *find_overlay(DIR *of)
{
    for (int i = 0; i < MOST_LISTINGS; i++)
        if (overlays[i].of == of)
            return &overlays[i];
    return NULL;
}

static void end_overlay(DIR *of);

WRAP(int, closedir, (DIR * listing))
{
    end_overlay(listing);
    return CALL_NEXT(closedir, -1, listing);
}

WRAP(void, rewinddir, (DIR * listing))
{
    end_overlay(listing);
    NEXT(rewinddir)(listing);
}

static void end_overlay(DIR *of)
{
    struct overlay *overlay = of ? find_overlay(of) : NULL;
    if (!overlay)
        return;
    if (overlay->listing)
        NEXT(closedir)(overlay->listing);
    overlay->listing = NULL;
    overlay->of = NULL;
}

static struct overlay *start_overlay(DIR *of)
{
    for (int i = 0; i < MOST_LISTINGS; i++) {
        if (atomic_compare_exchange_strong(&overlays[i].of, &(DIR *){NULL}, of)) {
            overlays[i].module = NULL;
            return &overlays[i];
        }
    }
    return NULL;
}

static bool open_next_root(struct overlay *overlay, const char *shown)
{
    char path[PATH_SIZE];
    if (overlay->listing)
        NEXT(closedir)(overlay->listing);
    overlay->listing = NULL;
    while (!overlay->listing && !(overlay->module && !overlay->module->path)) {
        overlay->module = overlay->module ? overlay->module + 1 : modules();
        if (overlay->module->path && overlay->module->root[0] &&
            join(path, overlay->module->root, shown, ""))
            overlay->listing = NEXT(opendir)(path);
    }
    return overlay->listing;
}

static bool was_listed(const struct overlay *overlay, const char *shown, const char *name)
{
    char path[PATH_SIZE];
    bool found = kernel_stat(dirfd(overlay->of), name, false).mode;
    for (const struct known_module *module = modules(); !found && module < overlay->module;
         module++)
        found = module->root[0] && join(path, module->root, shown, "/") &&
                join(path, path, name, "") && kernel_stat(AT_FDCWD, path, false).mode;
    return found;
}

static char *read_overlay(DIR *of, entry_reader *read, size_t name_at)
{
    char shown[PATH_SIZE];
    struct overlay *overlay = find_overlay(of);
    if (!locate_folder(dirfd(of), shown) || !(overlay = overlay ? overlay : start_overlay(of)))
        return NULL;
    do {
        for (char *entry = NULL; overlay->listing && (entry = read(overlay->listing));) {
            if (was_listed(overlay, shown, entry + name_at))
                continue;
            entry[name_at - 1] = DT_UNKNOWN; /* what is a link under the root may be a device */
            return entry;
        }
    } while (open_next_root(overlay, shown));
    return NULL;
}

static void *read_entry(DIR *listing, entry_reader *read, size_t name_at)
{
    char *entry = read(listing);
    const int error = errno;
    if (!entry && has_fixed_paths())
        entry = read_overlay(listing, read, name_at);
    errno = error;
    return entry;
}

static int copy_entry(DIR *listing, char *copy, void **result, entry_reader *read, size_t name_at)
{
    errno = 0;
    const char *entry = read(listing);
    *result = entry ? memcpy(copy, entry, name_at + strlen(entry + name_at) + 1) : NULL;
    return entry ? 0 : errno;
}

typedef int entry_filter(const void *entry);
typedef int entry_order(const void *a, const void *b);

static bool keep_entry(void ***list, size_t *count, const char *entry, size_t name_at)
{
    const size_t size = name_at + strlen(entry + name_at) + 1;
    void **longer = realloc(*list, (*count + 1) * sizeof *longer);
    void *copy = longer ? calloc(1, size + sizeof(uint64_t)) : NULL;
    *list = longer ? longer : *list;
    if (copy)
        longer[(*count)++] = memcpy(copy, entry, size);
    return copy;
}

/* The C library's scandir does not go through its own readdir. */
static int scan(const char *path, void ***list, entry_filter *filter, entry_order *order,
                entry_reader *read, size_t name_at)
{
    DIR *listing = wrap_opendir(path);
    size_t count = 0;
    bool ok = listing;
    *list = NULL;
    for (const char *entry = NULL; ok && (entry = read(listing));)
        ok = (filter && !filter(entry)) || keep_entry(list, &count, entry, name_at);
    if (listing)
        wrap_closedir(listing);
    if (order && *list)
        qsort(*list, count, sizeof **list, order);
    return ok ? (int)count : -1;
}

typedef int globber(const char *pattern, int flags, void *on_error, glob_t *found);

static int by_name(const void *a, const void *b)
{
    return strcoll(*(char *const *)a, *(char *const *)b);
}

/* Takes the root off the paths from `start` on, and drops those that were found already. */
static void merge_paths(glob_t *found, char **paths, size_t start, size_t root_length)
{
    size_t kept = start;
    for (size_t i = start; i < found->gl_pathc; i++) {
        size_t twin = 0;
        memmove(paths[i], paths[i] + root_length, strlen(paths[i] + root_length) + 1);
        while (twin < kept && strcmp(paths[twin], paths[i]) != 0)
            twin++;
        if (twin == kept)
            paths[kept++] = paths[i];
    }
    paths[kept] = NULL;
    found->gl_pathc = kept;
}

/* Nor does its glob, so the pattern is tried under each root as well. */
static int glob_with_roots(globber *next, const char *pattern, int flags, void *on_error,
                           glob_t *found)
{
    if (pattern[0] != '/' || !has_fixed_paths())
        return next(pattern, flags, on_error, found);
    const size_t first = flags & GLOB_APPEND ? found->gl_pathc : 0;
    const int result = next(pattern, flags & ~GLOB_NOCHECK, on_error, found);
    const size_t offset = flags & GLOB_DOOFFS ? found->gl_offs : 0;
    char rooted[PATH_SIZE];
    if (result != 0 && result != GLOB_NOMATCH)
        return result;
    for (const struct known_module *module = modules(); module->path; module++) {
        const size_t start = found->gl_pathc;
        if (module->root[0] && join(rooted, module->root, pattern, "") &&
            next(rooted, (flags & (GLOB_MARK | GLOB_DOOFFS | GLOB_NOESCAPE)) | GLOB_APPEND, NULL,
                 found) == 0)
            merge_paths(found, found->gl_pathv + offset, start, strlen(module->root));
    }
    if (found->gl_pathc == first)
        return flags & GLOB_NOCHECK ? next(pattern, flags | GLOB_APPEND, on_error, found)
                                    : GLOB_NOMATCH;
    if (!(flags & GLOB_NOSORT))
        qsort(found->gl_pathv + offset + first, found->gl_pathc - first, sizeof(char *), by_name);
    return 0;
}

#define GLOB(name)                                                                                 \
    WRAP(int, name, (const char *pattern, int flags, void *on_error, glob_t *found))               \
    {                                                                                              \
        return NEXT(name) ? glob_with_roots(NEXT(name), pattern, flags, on_error, found)           \
                          : GLOB_NOSYS;                                                            \
    }

#define LISTING_FAMILY(bits, name_at)                                                              \
    WRAP(void *, readdir##bits, (DIR * listing))                                                   \
    {                                                                                              \
        return NEXT(readdir##bits) ? read_entry(listing, NEXT(readdir##bits), name_at)             \
                                   : (errno = ENOSYS, NULL);                                       \
    }                                                                                              \
    WRAP(int, readdir##bits##_r, (DIR * listing, char *copy, void **result))                       \
    {                                                                                              \
        return copy_entry(listing, copy, result, wrap_readdir##bits, name_at);                     \
    }                                                                                              \
    WRAP(int, scandir##bits,                                                                       \
         (const char *path, void ***list, entry_filter *filter, entry_order *order))               \
    {                                                                                              \
        if (has_fixed_paths())                                                                     \
            return scan(path, list, filter, order, wrap_readdir##bits, name_at);                   \
        return CALL_NEXT(scandir##bits, -1, path, list, filter, order);                            \
    }                                                                                              \
    GLOB(glob##bits)

/* musl's headers make these macros for the plain names. */
#undef readdir64
#undef readdir64_r
#undef scandir64
#undef glob64

LISTING_FAMILY(, NAME)
LISTING_FAMILY(64, NAME_IN_64)
#if __SIZEOF_LONG__ == 4
GLOB(__glob64_time64)
#endif
