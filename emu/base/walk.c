#include "emu/base/walk.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"

struct walk {
    visitor *visit;
    void *context;
    struct problem *problem;
};

static int is_entry(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* NOLINTNEXTLINE(misc-no-recursion): the longest path limits its depth */
static bool walk_from(const struct walk *walk, const char *path, int depth)
{
    struct stat status;
    if ((depth ? lstat : stat)(path, &status) != 0)
        return (depth && errno == ENOENT) ||
               FAIL(walk->problem, path[0] ? "cannot read %s: %s" : "cannot read \"%s\": %s", path,
                    strerror(errno));
    const enum walk_on next = walk->visit(walk->context, path, &status, depth);
    if (next != WALK_ON || !S_ISDIR(status.st_mode))
        return true;
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_entry, by_name);
    bool ok = count >= 0 || FAIL(walk->problem, "cannot read %s: %s", path, strerror(errno));
    for (int i = 0; i < count; i++) {
        char *inner =
            must_format("%s%s%s", path, path_ends_with(path, "/") ? "" : "/", entries[i]->d_name);
        ok = ok && walk_from(walk, inner, depth + 1);
        free(inner);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool walk_tree(const char *root, visitor *visit, void *context, struct problem *problem)
{
    return walk_from(&(struct walk){visit, context, problem}, root, 0);
}
