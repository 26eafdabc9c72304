#include "emu/tester/runner/finder.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/base/walk.h"
#include "emu/tester/runner/file_set.h"
#include "emu/tester/runner/kept.h"
#include "emu/tester/runner/out_folder.h"
#include "emu/tester/scenes/file.h"
#include "render/flat.h"

static void add_path(struct path_list *list, const char *path)
{
    const size_t count = (size_t)list->count;
    if ((count & (count - 1)) == 0)
        list->paths = must_realloc(list->paths, (count ? 2 * count : 1) * sizeof(char *));
    list->paths[list->count++] = must_strdup(path + (strncmp(path, "./", 2) == 0 ? 2 : 0));
}

bool is_left_by_a_failure(const char *path)
{
    return path_ends_with(path, ".expected.png") || path_ends_with(path, ".actual.png") ||
           path_ends_with(path, ".diff.png");
}

struct search {
    struct findings *findings;
    struct file_set seen;
};

static enum walk_on visit(void *context, const char *path, const struct stat *status, int depth)
{
    struct search *search = context;
    if (depth && (path_name(path)[0] == '.' || strcmp(path_name(path), KEPT_FOLDERS) == 0))
        return WALK_PAST;
    if (S_ISDIR(status->st_mode))
        return WALK_ON;
    if (depth && path_ends_with(path, FOUND_ENDING) && is_in_out_folder(path))
        return WALK_ON;
    if ((depth == 0 || path_ends_with(path, ".scn")) && file_set_add(&search->seen, path))
        add_path(&search->findings->scenarios, path);
    else if (path_ends_with(path, ".film") ||
             (path_ends_with(path, ".png") && !is_left_by_a_failure(path)))
        add_path(&search->findings->images, path);
    return WALK_ON;
}

bool find_scenarios(char *const *paths, struct findings *findings, struct problem *problem)
{
    struct search search = {.findings = findings};
    bool ok = true;
    for (char *const *path = paths; ok && *path; path++)
        ok = walk_tree(*path, visit, &search, problem);
    file_set_free(&search.seen);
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
    struct buffer text = {0};
    const bool ours = path_ends_with(path, ".film")
                          ? file_read(path, (size_t)LARGEST_FILM_MIB * MIB, &text, &problem) &&
                                strstr(buffer_text(&text), FILM_HEADING)
                          : png_load(path, &image, &problem) && flat_read(&image, &frame);
    buffer_free(&text);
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
