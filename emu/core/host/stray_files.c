#include "emu/core/host/stray_files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/copy.h"
#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/base/private_folder.h"
#include "emu/base/walk.h"

struct rescue {
    const char *root;
    const struct buffer *made;
    struct private_folder refuge;
};

/* We made a path if it is in the list, or is a folder above one that is. */
static bool is_ours(const struct buffer *made, const char *path)
{
    const size_t length = strlen(path);
    for (size_t at = 0; at < made->length; at += strlen(buffer_text(made) + at) + 1) {
        const char *each = buffer_text(made) + at;
        if (strncmp(each, path, length) == 0 && (each[length] == '/' || each[length] == '\0'))
            return true;
    }
    return false;
}

static bool copy_with_folders(const char *from, const struct stat *status, const char *to)
{
    struct problem unused;
    char *folder = path_folder(to);
    const bool ok = make_folders(folder, &unused) && copy_entry(from, status, to);
    free(folder);
    return ok;
}

static bool belongs_to_kernel(const char *path)
{
    return strncmp(path, "/dev/", strlen("/dev/")) == 0 ||
           strncmp(path, "/sys/", strlen("/sys/")) == 0;
}

static enum walk_on rescue_entry(void *context, const char *path, const struct stat *status,
                                 int depth)
{
    (void)depth;
    struct rescue *rescue = context;
    struct problem problem;
    const char *shown = path + strlen(rescue->root);
    if (S_ISDIR(status->st_mode) || is_ours(rescue->made, path))
        return WALK_ON;
    if (!belongs_to_kernel(shown) && copy_with_folders(path, status, shown)) {
        say("the host wrote %s, in a folder that only --as had shown it; it is now really there",
            shown);
    } else if (private_folder_make(&rescue->refuge, &problem)) {
        char *kept = must_format("%s%s", rescue->refuge.path, shown);
        if (copy_with_folders(path, status, kept))
            say("the host wrote %s, which cannot be put there; it is kept as %s", shown, kept);
        else
            say("cannot keep %s, which the host wrote: %s", shown, strerror(errno));
        free(kept);
    } else {
        say("cannot keep %s, which the host wrote: %s", shown, problem.text);
    }
    return WALK_ON;
}

void rescue_stray_files(const char *root, const struct buffer *made)
{
    struct rescue rescue = {root, made, {0}};
    struct problem unused; /* a relative name has no root */
    walk_tree(root, rescue_entry, &rescue, &unused);
    private_folder_keep(&rescue.refuge);
}
