#include "emu/tester/runner/gallery.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/tester/page/animation.h"
#include "emu/tester/page/markup.h"
#include "emu/tester/page/page.h"

static const struct {
    const char *name;
    enum result_part part;
} pictures[] = {
    {"expected", PART_EXPECTED_PNG}, {"actual", PART_ACTUAL_PNG}, {"diff", PART_DIFF_PNG}};

static bool has_failed(const struct result *result)
{
    return result->status == RESULT_FAILED || result->status == RESULT_BROKEN;
}

static const char *title_of(const struct results *results, int index)
{
    const struct result *result = &results->each[index];
    return has_failed(result) ? result_text(result, PART_HEADLINE) : results->tests[index].name;
}

static void add_golden_film(struct buffer *page, const char *name, const struct buffer *html)
{
    if (html->length)
        buffer_printf(
            page, "<figure><figcaption>%s</figcaption><pre class=\"golden\">%s</pre></figure>\n",
            name, buffer_text(html));
}

static void add_section(struct buffer *page, const struct results *results, int index)
{
    const struct result *result = &results->each[index];
    buffer_printf(page, "<section id=\"run-%d\">\n<h2>", index + 1);
    add_escaped(page, title_of(results, index));
    buffer_add_text(page, "</h2>\n");
    if (result->parts[PART_FILM].length)
        page_add_film(page, &result->parts[PART_FILM]);
    buffer_add_text(page, "<div class=\"pictures\">\n");
    for (int i = 0; i < COUNT_OF(pictures); i++) {
        if (result->parts[pictures[i].part].length == 0)
            continue;
        buffer_printf(page,
                      "<figure><figcaption>%s%s</figcaption><img alt=\"%s\" src=", pictures[i].name,
                      pictures[i].part == PART_DIFF_PNG ? ": red differs, blue is masked" : "",
                      pictures[i].name);
        add_picture_to_page(page, &result->parts[pictures[i].part]);
        buffer_add_text(page, "></figure>\n");
    }
    add_golden_film(page, "the golden film", &result->parts[PART_EXPECTED_FILM]);
    add_golden_film(page, "this run's", &result->parts[PART_ACTUAL_FILM]);
    buffer_add_text(page, "</div>\n<pre>");
    add_escaped(page, result_text(result, PART_REPORT));
    buffer_add_text(page, "</pre>\n");
    if (result->parts[PART_FOUND_SCENARIO].length)
        add_scenario_to_page(page, result_text(result, PART_FOUND_SCENARIO));
    buffer_add_text(page, "</section>\n");
}

static bool is_listed(const struct result *result, bool with_passes)
{
    return has_failed(result) || (with_passes && result->status == RESULT_PASSED);
}

static void add_contents(struct buffer *page, const struct results *results, bool with_passes)
{
    buffer_add_text(page, "<nav><ol>\n");
    for (int i = 0; i < results->count; i++) {
        if (!is_listed(&results->each[i], with_passes))
            continue;
        buffer_printf(page, "<li class=\"%s\"><a href=\"#run-%d\">",
                      has_failed(&results->each[i]) ? "failed" : "passed", i + 1);
        add_escaped(page, title_of(results, i));
        buffer_add_text(page, "</a></li>\n");
    }
    buffer_add_text(page, "</ol></nav>\n");
}

static bool write_page(const struct results *results, bool with_passes, const char *path,
                       struct problem *problem)
{
    struct buffer page = {0};
    bool has_goldens = false;
    page_begin(&page, with_passes ? "orbemu films" : GALLERY_TITLE);
    buffer_printf(&page, "<h1>%d passed, %d failed</h1>\n", results_count(results, RESULT_PASSED),
                  results_count(results, RESULT_FAILED) + results_count(results, RESULT_BROKEN));
    add_contents(&page, results, with_passes);
    for (int i = 0; i < results->count; i++) {
        if (is_listed(&results->each[i], with_passes))
            add_section(&page, results, i);
        has_goldens = has_goldens || results->each[i].parts[PART_GOLDEN].length;
    }
    if (has_goldens)
        buffer_add_text(&page, "<p>If what this run showed is right, <code>orbemu test "
                               "--update</code> makes it the golden.</p>\n");
    page_end(&page);
    const bool ok = file_write(path, page.bytes, page.length, problem);
    buffer_free(&page);
    return ok;
}

bool write_films(const struct results *results, const char *path, struct problem *problem)
{
    const struct buffer *gif = &results->each[0].parts[PART_GIF];
    if (!is_gif_name(path))
        return write_page(results, true, path, problem);
    return gif->length
               ? file_write(path, gif->bytes, gif->length, problem)
               : FAIL(problem, "%s was not written, since the scenario did not run to a verdict",
                      path);
}

static bool is_free(const char *stem, const char *ending)
{
    struct stat status;
    char *path = must_format("%s%s", stem, ending);
    const bool is_missing = lstat(path, &status) != 0;
    free(path);
    return is_missing;
}

/* The last run's files have gone, so any that has the name is this run's or the user's. A number
 * then tells them apart. Gives the path without its ending, for the caller to free. */
static char *choose_stem(const char *folder, const char *name, const char *ending)
{
    const int length = (int)(strlen(name) - (path_ends_with(name, ending) ? strlen(ending) : 0));
    const bool is_picture = strcmp(ending, ".png") == 0;
    char *stem = must_format("%s/%.*s", folder, length, name);
    for (int number = 2;
         is_picture ? !is_free(stem, ".expected.png") || !is_free(stem, ".actual.png") ||
                          !is_free(stem, ".diff.png")
                    : !is_free(stem, ending);
         number++) {
        free(stem);
        stem = must_format("%s/%.*s-%d", folder, length, name, number);
    }
    return stem;
}

static bool write_pictures(const struct result *result, const char *folder, struct problem *problem)
{
    char *stem = choose_stem(folder, path_name(result_text(result, PART_GOLDEN)), ".png");
    bool ok = true;
    for (int i = 0; ok && i < COUNT_OF(pictures); i++) {
        const struct buffer *png = &result->parts[pictures[i].part];
        char *path = must_format("%s.%s.png", stem, pictures[i].name);
        ok = png->length == 0 || file_write(path, png->bytes, png->length, problem);
        free(path);
    }
    free(stem);
    return ok;
}

static bool write_found_scenario(const struct result *result, const char *folder,
                                 struct buffer *notes, struct problem *problem)
{
    const struct buffer *text = &result->parts[PART_FOUND_SCENARIO];
    char *stem = choose_stem(folder, result_text(result, PART_FOUND_NAME), FOUND_ENDING);
    char *path = must_format("%s" FOUND_ENDING, stem);
    const bool ok = file_write(path, text->bytes, text->length, problem);
    if (ok)
        buffer_printf(notes, "what explore found is the scenario %s\n", path);
    free(path);
    free(stem);
    return ok;
}

bool write_gallery(const struct results *results, const char *folder, struct buffer *notes,
                   struct problem *problem)
{
    bool ok = make_folders(folder, problem);
    for (const struct result *result = results->each; result < results->each + results->count;
         result++) {
        if (ok && result->parts[PART_ACTUAL_PNG].length)
            ok = write_pictures(result, folder, problem);
        if (ok && result->parts[PART_FOUND_SCENARIO].length)
            ok = write_found_scenario(result, folder, notes, problem);
    }
    char *path = path_join(folder, GALLERY_PAGE);
    ok = ok && write_page(results, false, path, problem);
    free(path);
    return ok;
}
