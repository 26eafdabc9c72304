/* Says how a run differs from its golden film, in the manner of a diff. */
#include "emu/tester/scenes/compare.h"

#include <stdlib.h>
#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/tester/scenes/file.h"

static int line_length(const char *line)
{
    return (int)strcspn(line, "\n") + 1;
}

static void add_scene(struct buffer *out, const struct scenes *scenes, const struct scene *scene,
                      char sign)
{
    struct buffer text = {0};
    if (scene)
        scene_write_whole(scenes, scene, &text);
    for (const char *line = buffer_text(&text); *line; line += line_length(line))
        buffer_printf(out, "  %c %.*s", sign, line_length(line), line);
    buffer_free(&text);
}

/* Both are written whole, so their rows are in step. */
static void add_change(struct buffer *out, const struct comparison *comparison)
{
    struct buffer expected = {0};
    struct buffer actual = {0};
    scene_write_whole(comparison->expected, comparison->first.expected, &expected);
    scene_write_whole(comparison->actual, comparison->first.actual, &actual);
    const char *old = buffer_text(&expected);
    const char *new = buffer_text(&actual);
    while (*old || *new) {
        const bool is_same = *old && strncmp(old, new, (size_t)line_length(old)) == 0;
        if (*old)
            buffer_printf(out, "  %c %.*s", is_same ? ' ' : '-', line_length(old), old);
        if (*new && !is_same)
            buffer_printf(out, "  + %.*s", line_length(new), new);
        old += *old ? line_length(old) : 0;
        new += *new ? line_length(new) : 0;
    }
    buffer_free(&expected);
    buffer_free(&actual);
}

/* The last screen and the last action before that scene. */
static void add_context(struct buffer *out, const struct scenes *scenes, const struct scene *scene)
{
    const struct scene *screen = NULL;
    const struct scene *action = NULL;
    for (const struct scene *each = scenes->each; each && each < scene; each++) {
        screen = is_screen(each) ? each : screen;
        action = is_action(each) ? each : action;
    }
    const bool action_is_first = screen && action && action < screen;
    add_scene(out, scenes, action_is_first ? action : screen, ' ');
    add_scene(out, scenes, action_is_first ? screen : action, ' ');
}

static int64_t time_between(const struct scene *before, const struct scene *after,
                            const struct scenes *scenes)
{
    return (after ? after->time : scenes->length) - (before ? before->time : 0);
}

/* If so, no single line of the file has its duration. */
static bool spans_other_scenes(const struct difference *difference, const struct scenes *expected)
{
    const struct scene *before = difference->expected_before;
    const int64_t end = time_between(NULL, difference->expected_next, expected);
    for (int i = 0; before && i < expected->count; i++)
        if (expected->each[i].time > before->time && expected->each[i].time < end)
            return true;
    return false;
}

/* A screen that is new may be only the sign of a time-out that has moved. */
static void add_times(struct buffer *out, const struct comparison *comparison)
{
    const struct difference *first = &comparison->first;
    const int64_t expected =
        time_between(first->expected_before, first->expected_next, comparison->expected);
    const int64_t actual =
        time_between(first->actual_before, first->actual_next, comparison->actual);
    const bool has_moved = first->expected_before && first->expected_next && first->actual_next &&
                           is_screen(first->expected_before) && comparison->expected->has_times &&
                           comparison->actual->has_times &&
                           llabs(actual - expected) > FILM_TOLERANCE;
    if (first->kind != MISTIMED && !has_moved)
        return;
    buffer_printf(out, "  - stays %s", format_film_duration(expected).text);
    if (spans_other_scenes(first, comparison->expected))
        buffer_printf(out, " in all, from line %d on", first->expected_before->line);
    buffer_printf(out, "\n  + stays %s%s\n", format_film_duration(later(actual, 0)).text,
                  actual < 0 ? ", since what follows came first" : "");
}

int line_of_difference(const struct comparison *comparison, bool is_expected)
{
    const struct difference *first = &comparison->first;
    const struct scenes *scenes = is_expected ? comparison->expected : comparison->actual;
    const struct scene *scene = is_expected ? first->expected : first->actual;
    for (int i = 0; !scene && i < scenes->count; i++)
        if (scenes->each[i].time >= first->time || i == scenes->count - 1)
            scene = &scenes->each[i];
    return scene ? scene->line : 1;
}

void explain_differences(const struct comparison *comparison, const char *path, struct buffer *out)
{
    static const char *const verbs[] = {[CHANGED] = "differs",
                                        [ADDED] = "is new",
                                        [MISSING] = "did not come",
                                        [MISTIMED] = "came at another time",
                                        [MISPLACED] = "came after another action"};
    const struct difference *first = &comparison->first;
    const struct scene *scene = first->expected ? first->expected : first->actual;
    const struct scenes *scenes = first->expected ? comparison->expected : comparison->actual;
    buffer_printf(out, "the run is not as in %s:%d: %s %s, %s into the film\n", path,
                  line_of_difference(comparison, true),
                  !scene             ? "the end"
                  : is_screen(scene) ? "a screen"
                  : is_action(scene) ? "a step"
                                     : "a change of an output",
                  verbs[first->kind], format_time(first->time).text);
    if (scene)
        add_context(out, scenes, scene);
    add_times(out, comparison);
    if (first->kind == CHANGED)
        add_change(out, comparison);
    else if (scene)
        add_scene(out, scenes, scene,
                  (char)(first->kind == MISTIMED ? ' '
                         : first->kind == ADDED  ? '+'
                                                 : '-'));
    if (first->kind == MISTIMED && (!scene || is_action(scene)))
        buffer_add_text(
            out, "if no `wait` has changed, small errors in the times before it have added up\n");
    if (comparison->count > 1)
        buffer_printf(out, "there %s %d more difference%s\n", comparison->count > 2 ? "are" : "is",
                      comparison->count - 1, comparison->count > 2 ? "s" : "");
    else
        buffer_add_text(out, "that is the only difference\n");
}

/* Masks */

static bool is_part_of_number(const struct comparison *comparison, int column, int row)
{
    const struct scenes *actual = comparison->actual;
    const struct scene *screen = comparison->first.actual;
    if (!screen || !is_screen(screen) || column < 0 || column >= actual->columns)
        return false;
    const uint32_t cell = screen->sight->cells[row][column];
    return (cell >= '0' && cell <= '9') || cell == ':' || cell == '.';
}

/* The other digits of a number that differs will do so too, some day. */
void suggest_masks(const struct comparison *comparison, struct buffer *out)
{
    struct buffer masks = {0};
    for (int row = 0; row < comparison->actual->rows; row++) {
        const bool *differs = comparison->differs[row];
        const bool *start = memchr(differs, true, MAX_COLUMNS);
        if (!start)
            continue;
        int first = (int)(start - differs);
        int last = (int)((const bool *)memrchr(differs, true, MAX_COLUMNS) - differs);
        while (is_part_of_number(comparison, first, row) &&
               is_part_of_number(comparison, first - 1, row))
            first--;
        while (is_part_of_number(comparison, last, row) &&
               is_part_of_number(comparison, last + 1, row))
            last++;
        buffer_printf(out, "the two runs differ in row %d, ", row + 1);
        explain_columns(out, differs, MAX_COLUMNS);
        buffer_add_byte(out, '\n');
        buffer_printf(&masks, " mask %d %d %d 1", first + 1, row + 1, last - first + 1);
    }
    if (masks.length)
        buffer_printf(out, "to leave those cells out, add to the step:%s\n", buffer_text(&masks));
    buffer_free(&masks);
}
