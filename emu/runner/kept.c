#include "emu/runner/kept.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/message.h"
#include "emu/base/private_folder.h"

static bool copy_file(const char *from, const char *to, mode_t mode)
{
    const int in = open(from, O_RDONLY | O_CLOEXEC);
    const int out = in < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode & 0777);
    ssize_t count = out < 0 ? -1 : 1;
    while (count > 0)
        count = sendfile(out, in, NULL, MIB);
    if (in >= 0)
        close(in);
    return out >= 0 && close(out) == 0 && count == 0;
}

/* Sockets and FIFOs hold nothing to keep. */
static bool copy_entry(const FTSENT *entry, const char *to)
{
    char target[PATH_MAX] = "";
    if (entry->fts_info == FTS_D)
        return mkdir(to, 0777) == 0;
    if (entry->fts_info == FTS_SL)
        return readlink(entry->fts_path, target, sizeof target - 1) > 0 && symlink(target, to) == 0;
    return entry->fts_info != FTS_F || copy_file(entry->fts_path, to, entry->fts_statp->st_mode);
}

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

char *keep_folder(const char *folder, const char *out, const char *test)
{
    char *root = must_strdup(folder);
    char *kept = NULL;
    FTS *walk = fts_open((char *[]){root, NULL}, FTS_PHYSICAL | FTS_NOCHDIR | FTS_XDEV, NULL);
    for (const FTSENT *entry = NULL; walk && (entry = fts_read(walk));) {
        if (entry->fts_level == FTS_ROOTLEVEL)
            continue;
        kept = kept ? kept : make_destination(out, test);
        char *to = must_format("%s%s", kept, entry->fts_path + strlen(folder));
        if (!copy_entry(entry, to))
            say("cannot keep %s: %s", to, strerror(errno));
        free(to);
    }
    if (walk)
        fts_close(walk);
    free(root);
    return kept;
}

void forget_kept_folders(const char *out)
{
    private_folder_remove(&(struct private_folder){path_join(out, KEPT_FOLDERS)});
}
