#include "emu/runner/gallery.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/page/markup.h"
#include "emu/page/page.h"
#include "emu/runner/finder.h"

static const struct {
    const char *name;
    enum result_part part;
} pictures[] = {
    {"expected", PART_EXPECTED_PNG}, {"actual", PART_ACTUAL_PNG}, {"diff", PART_DIFF_PNG}};

static void add_base64(struct buffer *out, const struct buffer *data)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < data->length; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < data->length ? data->bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            buffer_add(out, at + i <= data->length ? &digits[group >> (18 - 6 * i) & 63] : "=", 1);
    }
}

static void add_section(struct buffer *page, const struct result *result)
{
    buffer_add_text(page, "<section>\n<h2>");
    add_escaped(page, result_text(result, PART_HEADLINE));
    buffer_add_text(page, "</h2>\n");
    if (result->parts[PART_FILM].length)
        page_add_film(page, &result->parts[PART_FILM]);
    buffer_add_text(page, "<div class=\"pictures\">\n");
    for (int i = 0; i < COUNT_OF(pictures); i++) {
        if (result->parts[pictures[i].part].length == 0)
            continue;
        buffer_printf(
            page,
            "<figure><figcaption>%s%s</figcaption><img alt=\"%s\" src=\"data:image/png;base64,",
            pictures[i].name,
            pictures[i].part == PART_DIFF_PNG ? ": red differs, blue is masked" : "",
            pictures[i].name);
        add_base64(page, &result->parts[pictures[i].part]);
        buffer_add_text(page, "\"></figure>\n");
    }
    buffer_add_text(page, "</div>\n<pre>");
    add_escaped(page, result_text(result, PART_REPORT));
    buffer_add_text(page, "</pre>\n</section>\n");
}

/* Goldens of one name in different folders are told apart by a number. */
static char *choose_name(const char *golden, struct buffer *taken)
{
    const char *file = path_name(golden);
    const int stem = (int)(strlen(file) - (path_ends_with(file, ".png") ? strlen(".png") : 0));
    char *name = must_format("/%.*s.", stem, file);
    for (int number = 2; strstr(buffer_text(taken), name); number++) {
        free(name);
        name = must_format("/%.*s-%d.", stem, file, number);
    }
    buffer_add_text(taken, name);
    return name;
}

static bool write_pictures(const struct result *result, const char *folder, struct buffer *taken,
                           struct problem *problem)
{
    char *name = choose_name(result_text(result, PART_GOLDEN), taken);
    bool ok = true;
    for (int i = 0; ok && i < COUNT_OF(pictures); i++) {
        const struct buffer *png = &result->parts[pictures[i].part];
        char *path = must_format("%s%s%s.png", folder, name, pictures[i].name);
        ok = png->length == 0 || file_write(path, png->bytes, png->length, problem);
        free(path);
    }
    free(name);
    return ok;
}

static bool page_shows(const struct buffer *page, const char *path)
{
    struct buffer png = {0};
    struct buffer quoted = {0};
    struct problem unused;
    const bool is_read = file_read(path, (size_t)LARGEST_PNG_MIB * MIB, &png, &unused);
    buffer_add_text(&quoted, "base64,");
    add_base64(&quoted, &png);
    buffer_add_byte(&quoted, '"');
    const bool shows = is_read && strstr(buffer_text(page), buffer_text(&quoted));
    buffer_free(&quoted);
    buffer_free(&png);
    return shows;
}

/* The last run's page holds each of its pictures, which tells them from the user's own files. */
static void remove_old_pictures(const char *folder)
{
    struct buffer page = {0};
    struct problem unused;
    char *path = path_join(folder, GALLERY_PAGE);
    const bool is_ours = file_read(path, (size_t)1024 * MIB, &page, &unused) &&
                         strstr(buffer_text(&page), "<title>orbemu test</title>");
    DIR *listing = is_ours ? opendir(folder) : NULL;
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));) {
        free(path);
        path = path_join(folder, entry->d_name);
        if (is_left_by_a_failure(path) && page_shows(&page, path))
            unlink(path);
    }
    if (listing)
        closedir(listing);
    free(path);
    buffer_free(&page);
}

bool write_gallery(const struct results *results, const char *folder, struct problem *problem)
{
    struct buffer page = {0};
    struct buffer taken = {0};
    bool ok = make_folders(folder, problem);
    remove_old_pictures(folder);
    page_begin(&page, "orbemu test");
    buffer_printf(&page, "<h1>%d passed, %d failed</h1>\n", results_count(results, RESULT_PASSED),
                  results_count(results, RESULT_FAILED) + results_count(results, RESULT_BROKEN));
    for (const struct result *result = results->each; result < results->each + results->count;
         result++) {
        if (result->status == RESULT_FAILED || result->status == RESULT_BROKEN)
            add_section(&page, result);
        if (ok && result->parts[PART_GOLDEN].length)
            ok = write_pictures(result, folder, &taken, problem);
    }
    if (taken.length)
        buffer_add_text(&page,
                        "<p>If the actual picture is right, <code>orbemu test --update</code> "
                        "makes it the golden.</p>\n");
    page_end(&page);
    char *path = path_join(folder, GALLERY_PAGE);
    ok = ok && file_write(path, page.bytes, page.length, problem);
    free(path);
    buffer_free(&taken);
    buffer_free(&page);
    return ok;
}
