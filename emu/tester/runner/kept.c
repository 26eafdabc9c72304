#include "emu/tester/runner/kept.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/copy.h"
#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/base/walk.h"

/* Names that differ only in what is left out are told apart by a number. */
static char *make_destination(const char *out, const char *test)
{
    struct problem unused;
    char *parent = path_join(out, KEPT_FOLDERS);
    char *name = must_format("%.200s", path_name(test));
    for (char *at = name; *at; at++)
        *at = isalnum((unsigned char)*at) || strchr(".-", *at) ? *at : '_';
    make_folders(parent, &unused);
    char *path = path_join(parent, name);
    for (int number = 2; mkdir(path, 0777) != 0 && errno == EEXIST; number++) {
        free(path);
        path = must_format("%s/%s-%d", parent, name, number);
    }
    free(name);
    free(parent);
    return path;
}

struct keeping {
    const char *folder, *out, *test;
    char *kept;
};

static enum walk_on keep_entry(void *context, const char *path, const struct stat *status,
                               int depth)
{
    struct keeping *keeping = context;
    if (depth == 0)
        return WALK_ON;
    keeping->kept = keeping->kept ? keeping->kept : make_destination(keeping->out, keeping->test);
    char *to = must_format("%s%s", keeping->kept, path + strlen(keeping->folder));
    if (!copy_entry(path, status, to))
        say("cannot keep %s: %s", to, strerror(errno));
    free(to);
    return WALK_ON;
}

char *keep_folder(const char *folder, const char *out, const char *test)
{
    struct keeping keeping = {folder, out, test, NULL};
    struct problem problem;
    if (!walk_tree(folder, keep_entry, &keeping, &problem))
        say("%s", problem.text);
    return keeping.kept;
}
