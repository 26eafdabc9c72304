#include "emu/runner/finder.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/runner/file_set.h"
#include "emu/runner/kept.h"
#include "render/flat.h"

static void add_path(struct path_list *list, const char *path)
{
    const size_t count = (size_t)list->count;
    if ((count & (count - 1)) == 0)
        list->paths = must_realloc(list->paths, (count ? 2 * count : 1) * sizeof(char *));
    list->paths[list->count++] = must_strdup(path + (strncmp(path, "./", 2) == 0 ? 2 : 0));
}

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

bool is_left_by_a_failure(const char *path)
{
    return path_ends_with(path, ".expected.png") || path_ends_with(path, ".actual.png") ||
           path_ends_with(path, ".diff.png");
}

static bool visit(FTS *walk, FTSENT *entry, struct findings *findings, struct file_set *seen,
                  struct problem *problem)
{
    const char *path = entry->fts_path;
    const bool given = entry->fts_level == FTS_ROOTLEVEL;
    const int kind = entry->fts_info;
    if (!given && (entry->fts_name[0] == '.' || strcmp(entry->fts_name, KEPT_FOLDERS) == 0))
        fts_set(walk, entry, FTS_SKIP);
    else if (kind == FTS_NS || kind == FTS_DNR || kind == FTS_ERR)
        return FAIL(problem, "cannot read %s: %s", path, strerror(entry->fts_errno));
    else if (kind == FTS_D || kind == FTS_DP || kind == FTS_DC)
        return true;
    else if ((given || path_ends_with(path, ".scn")) && file_set_add(seen, path))
        add_path(&findings->scenarios, path);
    else if (path_ends_with(path, ".png") && !is_left_by_a_failure(path))
        add_path(&findings->images, path);
    return true;
}

bool find_scenarios(char *const *paths, struct findings *findings, struct problem *problem)
{
    struct file_set seen = {0};
    bool ok = true;
    for (char *const *path = paths; ok && *path; path++) {
        FTS *walk =
            fts_open((char *[]){*path, NULL},
                     FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR | FTS_NOSTAT, compare_names);
        ok = walk || FAIL(problem, "cannot read \"%s\": %s", *path, strerror(errno));
        for (FTSENT *entry = NULL; ok && (entry = fts_read(walk));)
            ok = visit(walk, entry, findings, &seen, problem);
        if (walk)
            fts_close(walk);
    }
    file_set_free(&seen);
    return ok && (findings->scenarios.count > 0 ||
                  FAIL(problem, "no scenario found in %s%s; a scenario's name ends in .scn",
                       paths[0], paths[1] ? " or the other paths" : ""));
}

/* A logo or a photo in the same folder is none of our business. */
static bool looks_like_a_golden(const char *path)
{
    struct image image = {0};
    struct frame frame;
    struct problem problem;
    const bool ours = png_load(path, &image, &problem) && flat_read(&image, &frame);
    image_free(&image);
    return ours;
}

void list_unused_goldens(const struct findings *findings, const struct results *results,
                         struct buffer *out)
{
    struct file_set used = {0};
    for (int i = 0; i < results->count; i++)
        for (const char *path = NULL;
             (path = result_next_path(&results->each[i], PART_IMAGES, path));)
            file_set_add(&used, path);
    for (int i = 0; i < findings->images.count; i++) {
        const char *path = findings->images.paths[i];
        if (file_set_add(&used, path) && looks_like_a_golden(path))
            buffer_printf(out, "unused golden: no scenario here names %s\n", path);
    }
    file_set_free(&used);
}

static void free_paths(struct path_list *list)
{
    for (int i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
}

void findings_free(struct findings *findings)
{
    free_paths(&findings->scenarios);
    free_paths(&findings->images);
}
