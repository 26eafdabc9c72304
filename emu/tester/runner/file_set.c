#include "emu/tester/runner/file_set.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/buffer.h"

struct identity {
    uint64_t device, inode;
};

static int compare(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct identity));
}

static bool identify(const char *path, struct identity *identity)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    *identity = (struct identity){status.st_dev, status.st_ino};
    return true;
}

bool file_set_add(struct file_set *set, const char *path)
{
    struct identity *identity = must_calloc(1, sizeof *identity);
    void **found = identify(path, identity) ? tsearch(identity, &set->root, compare) : NULL;
    const bool is_kept = found && *found == identity;
    if (!is_kept)
        free(identity);
    return is_kept || !found;
}

bool file_set_has(const struct file_set *set, const char *path)
{
    struct identity identity;
    return identify(path, &identity) && tfind(&identity, &set->root, compare);
}

void file_set_free(struct file_set *set)
{
    tdestroy(set->root, free);
    set->root = NULL;
}
