#include "emu/tester/runner/out_folder.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/base/private_folder.h"
#include "emu/base/walk.h"
#include "emu/tester/page/markup.h"
#include "emu/tester/runner/finder.h"
#include "emu/tester/runner/kept.h"

enum { LARGEST_PAGE_MIB = 1024, LARGEST_FILE_MIB = 16 };

void add_picture_to_page(struct buffer *page, const struct buffer *png)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    buffer_add_text(page, "\"data:image/png;base64,");
    for (size_t at = 0; at < png->length; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < png->length ? png->bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            buffer_add(page, at + i <= png->length ? &digits[group >> (18 - 6 * i) & 63] : "=", 1);
    }
    buffer_add_byte(page, '"');
}

void add_scenario_to_page(struct buffer *page, const char *text)
{
    buffer_add_text(page, "<pre class=\"found\">");
    add_escaped(page, text);
    buffer_add_text(page, "</pre>");
}

/* The page is left empty unless it is ours. */
static void read_page(const char *path, struct buffer *page)
{
    static const char start[] = "<!DOCTYPE html>\n<html lang=\"en\">\n";
    struct problem unused;
    if (!file_read(path, (size_t)LARGEST_PAGE_MIB * MIB, page, &unused) ||
        strncmp(buffer_text(page), start, strlen(start)) != 0 ||
        !strstr(buffer_text(page), "<title>" GALLERY_TITLE "</title>"))
        buffer_truncate(page, 0);
}

bool is_in_out_folder(const char *path)
{
    struct buffer page = {0};
    char *folder = path_folder(path);
    char *page_path = path_join(folder, GALLERY_PAGE);
    read_page(page_path, &page);
    const bool is_ours = page.length > 0;
    buffer_free(&page);
    free(page_path);
    free(folder);
    return is_ours;
}

struct last_run {
    struct buffer page;
    int64_t written_at;
    struct problem *problem;
    bool ok;
};

static int64_t changed_at(const struct stat *status)
{
    return status->st_ctim.tv_sec * SECOND + status->st_ctim.tv_nsec;
}

/* The page's report says where each was kept, by a path that ends with its line. */
static bool names_kept_folder(const struct buffer *page, const char *path)
{
    char *mention = must_format(KEPT_FOLDERS "/%s\n", path_name(path));
    const bool is_named = strstr(buffer_text(page), mention);
    free(mention);
    return is_named;
}

/* Whatever has changed since the page was written, someone else has touched. */
static enum walk_on check_kept(void *context, const char *path, const struct stat *status,
                               int depth)
{
    struct last_run *last = context;
    const bool is_ours =
        last->page.length > 0 && (depth != 1 || names_kept_folder(&last->page, path)) &&
        (S_ISDIR(status->st_mode) || (depth > 1 && changed_at(status) <= last->written_at));
    if (last->ok && !is_ours)
        last->ok =
            FAIL(last->problem,
                 "%s was not left there by the last run, so it is not ours to remove; move it "
                 "away, or give --out another folder",
                 path);
    return last->ok ? WALK_ON : WALK_PAST;
}

static enum walk_on remove_if_in_page(void *context, const char *path, const struct stat *status,
                                      int depth)
{
    const struct last_run *last = context;
    const bool is_scenario = path_ends_with(path, FOUND_ENDING);
    struct buffer content = {0};
    struct buffer quoted = {0};
    struct problem unused;
    if (depth == 0 || !S_ISREG(status->st_mode) || (!is_scenario && !is_left_by_a_failure(path)))
        return depth == 0 ? WALK_ON : WALK_PAST;
    if (file_read(path, (size_t)LARGEST_FILE_MIB * MIB, &content, &unused)) {
        if (is_scenario)
            add_scenario_to_page(&quoted, buffer_text(&content));
        else
            add_picture_to_page(&quoted, &content);
        if (strstr(buffer_text(&last->page), buffer_text(&quoted)))
            unlink(path);
    }
    buffer_free(&quoted);
    buffer_free(&content);
    return WALK_ON;
}

static void check_last_run(struct last_run *last, const char *page, const char *kept)
{
    struct stat status;
    if (lstat(page, &status) == 0) {
        read_page(page, &last->page);
        last->written_at = changed_at(&status);
        last->ok =
            last->page.length > 0 ||
            FAIL(last->problem,
                 "%s is not a page that orbemu test wrote, so it is not ours to replace; move it "
                 "away, or give --out another folder",
                 page);
    }
    if (last->ok && lstat(kept, &status) == 0 && !S_ISDIR(status.st_mode))
        check_kept(last, kept, &status, 0);
    else if (last->ok && lstat(kept, &status) == 0)
        last->ok = walk_tree(kept, check_kept, last, last->problem) && last->ok;
}

bool out_folder_prepare(const char *folder, struct problem *problem)
{
    struct last_run last = {.problem = problem, .ok = make_folders(folder, problem)};
    char *page = path_join(folder, GALLERY_PAGE);
    struct private_folder kept = {.path = path_join(folder, KEPT_FOLDERS)};
    if (last.ok)
        check_last_run(&last, page, kept.path);
    if (last.ok) {
        private_folder_remove(&kept);
        last.ok = walk_tree(folder, remove_if_in_page, &last, problem);
    }
    buffer_free(&last.page);
    free(kept.path);
    free(page);
    return last.ok;
}
