#include "emu/tester/steps/script.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/encoding.h"
#include "emu/base/file.h"

enum { MOST_INCLUDES = 256 };

#define LARGEST ((size_t)LARGEST_SCENARIO_MIB * MIB)

static struct script_line line_at_text(const struct source *source, const char *text, int number)
{
    const bool inside = text < buffer_text(&source->lines) + source->lines.length;
    return (struct script_line){inside ? text : NULL, number, source};
}

static struct script_line first_in(const struct source *source)
{
    return line_at_text(source, buffer_text(&source->lines), 1);
}

static struct script_line next_in_file(struct script_line line)
{
    return line_at_text(line.source, line.text + strlen(line.text) + 1, line.number + 1);
}

struct script_line script_first(const struct script *script)
{
    return first_in(script->sources);
}

struct script_line script_next(struct script_line line)
{
    const struct source *included = line.source->next;
    while (included && included->included_at.text != line.text)
        included = included->next;
    line = included ? first_in(included) : next_in_file(line);
    while (!line.text && line.source->included_at.text)
        line = next_in_file(line.source->included_at);
    return line;
}

struct script_line script_opening(const struct script *script)
{
    struct problem unused;
    struct script_line line = script_first(script);
    for (; line.text; line = script_next(line)) {
        struct scanner scanner = scanner_on(line.text, &unused);
        if (!scan_at_end(&scanner) && !scan_sees(&scanner, "include") && !scan_sees(&scanner, "cd"))
            break;
    }
    return line;
}

void add_inclusions(struct buffer *out, struct script_line line)
{
    while ((line = line.source->included_at).text)
        buffer_printf(out, " (included from %s:%d)", line.source->path, line.number);
}

void add_line_place(struct buffer *out, struct script_line line)
{
    if (line.source->included_at.text)
        buffer_printf(out, "%s:", path_name(line.source->path));
    buffer_printf(out, "%d", line.number);
}

const char *script_folder(struct script_line line)
{
    int count = line.source ? line.source->change_count : 0;
    while (count > 0 && line.source->changes[count - 1].line >= line.text)
        count--;
    return count ? line.source->changes[count - 1].folder : line.source ? line.source->folder : ".";
}

const char *script_step_text(struct script_line line)
{
    return line.text + strspn(line.text, " \t");
}

bool script_has_step(struct script_line line)
{
    struct problem unused;
    struct scanner scanner = scanner_on(line.text, &unused);
    return !scan_at_end(&scanner) && !scan_sees(&scanner, "include") && !scan_sees(&scanner, "cd");
}

/* Reading */

static bool split_lines(struct buffer *text, struct problem *problem)
{
    size_t start = 0;
    int number = 1;
    for (size_t at = 0; at < text->length; at++) {
        if (text->bytes[at] == '\n') {
            text->bytes[at] = '\0';
            start = at + 1;
            number++;
        } else if (at - start == LONGEST_LINE) {
            problem->line = number;
            problem->column = 1;
            return FAIL(problem, "the line is longer than the limit of %d bytes; use `send file`",
                        LONGEST_LINE);
        }
    }
    return true;
}

static bool add_source(struct script *script, const char *path, const struct buffer *content,
                       struct script_line *line, struct problem *problem)
{
    struct source **end = &script->sources;
    while (*end)
        end = &(*end)->next;
    struct source *source = *end = must_calloc(1, sizeof *source);
    *source = (struct source){must_strdup(path), path_folder(path), .included_at = *line};
    script->source_count++;
    script->size += content->length;
    const bool ok =
        decode_text(content->bytes, content->length, ends_in_comment, &source->lines, problem) &&
        split_lines(&source->lines, problem);
    if (!ok)
        *line = (struct script_line){NULL, problem->line, source};
    return ok;
}

static bool is_being_read(const char *path, struct script_line line)
{
    char *wanted = realpath(path, NULL);
    bool found = false;
    for (; wanted && line.text && !found; line = line.source->included_at) {
        char *open = realpath(line.source->path, NULL);
        found = open && strcmp(open, wanted) == 0;
        free(open);
    }
    free(wanted);
    return found;
}

static bool read_once(struct included_file **known, const char *path, struct buffer *content,
                      struct problem *problem)
{
    while (known && *known && strcmp((*known)->path, path) != 0)
        known = &(*known)->next;
    if (known && *known) {
        buffer_add(content, (*known)->content.bytes, (*known)->content.length);
        return true;
    }
    if (!file_read(path, LARGEST, content, problem))
        return false;
    if (known) {
        *known = must_calloc(1, sizeof **known);
        (*known)->path = must_strdup(path);
        buffer_add(&(*known)->content, content->bytes, content->length);
    }
    return true;
}

void included_files_free(struct included_file *first)
{
    while (first) {
        struct included_file *next = first->next;
        free(first->path);
        buffer_free(&first->content);
        free(first);
        first = next;
    }
}

static bool read_included(const struct script *script, const char *path, struct script_line line,
                          struct buffer *content, struct problem *problem)
{
    if (is_being_read(path, line))
        return FAIL(problem, "%s is already being read, so this include would loop", path);
    if (script->source_count > MOST_INCLUDES || script->size > LARGEST)
        return FAIL(problem, "a scenario may include %d files, of %d MiB in all", MOST_INCLUDES,
                    LARGEST_SCENARIO_MIB);
    return read_once(script->known, path, content, problem);
}

static bool change_folder(struct script *script, struct script_line line, struct scanner *scanner)
{
    struct source *source = script->sources;
    char *folder = NULL;
    struct stat status;
    while (source && source != line.source)
        source = source->next;
    if (!source || !scan_path(scanner, &folder))
        return false;
    source->changes =
        must_realloc(source->changes, (size_t)(source->change_count + 1) * sizeof *source->changes);
    source->changes[source->change_count++] = (struct folder_change){line.text, folder};
    return (stat(folder, &status) == 0 && S_ISDIR(status.st_mode)) ||
           scan_fail(scanner, "there is no folder %s", folder);
}

static bool follow_include(struct script *script, struct script_line *line, struct problem *problem)
{
    const struct scope scope = {.folder = script_folder(*line)};
    struct scanner scanner = {line->text, line->text, line->text, problem, &scope};
    if (scan_keyword(&scanner, "cd"))
        return change_folder(script, *line, &scanner);
    if (!scan_keyword(&scanner, "include"))
        return true;
    struct buffer content = {0};
    char *path = NULL;
    const bool ok =
        scan_path(&scanner, &path) &&
        (read_included(script, path, *line, &content, problem) || scan_blame(&scanner)) &&
        add_source(script, path, &content, line, problem);
    buffer_free(&content);
    free(path);
    return ok;
}

bool script_read(struct script *script, const char *path, const struct buffer *content,
                 struct script_line *mistake, struct problem *problem)
{
    *mistake = (struct script_line){0};
    if (!add_source(script, path, content, mistake, problem))
        return false;
    for (*mistake = script_first(script); mistake->text; *mistake = script_next(*mistake))
        if (!follow_include(script, mistake, problem))
            return false;
    return true;
}

void script_free(struct script *script)
{
    while (script->sources) {
        struct source *source = script->sources;
        script->sources = source->next;
        free(source->path);
        free(source->folder);
        while (source->change_count > 0)
            free(source->changes[--source->change_count].folder);
        free(source->changes);
        buffer_free(&source->lines);
        free(source);
    }
}

/* By the time that it runs, the file's lines are in their place. */
static bool parse_include(struct scanner *scanner, struct step *step)
{
    (void)step;
    char *path = NULL;
    const bool ok = scan_path(scanner, &path);
    free(path);
    return ok;
}

static enum outcome include(struct stepper *stepper, const struct step *step)
{
    (void)stepper, (void)step;
    return STEP_DONE;
}

const struct step_kind script_steps[] = {
    {"include", "FILE",
     "Runs that file's steps, its `model` line too. Its paths are relative to it",
     STEP_FILES_ONLY | STEP_IS_PLUMBING, .parse = parse_include, .run = include},
    {"cd", "FOLDER", "Makes the paths and programs in the rest of its file relative to that folder",
     STEP_FILES_ONLY | STEP_IS_PLUMBING, .parse = parse_include, .run = include},
    {0},
};
