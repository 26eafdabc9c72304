/* Writes the golden film's file.
 *
 * It is made for reading in a diff. A duration has a line of its own, and counts from the line
 * before, so one change moves no other line. A row stands between bars, so no editor trims it. */
#include "emu/tester/scenes/file.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/utf8.h"

/* Durations are rounded, so that a file which is made again mostly has the same lines. */
#define DURATION_UNIT (10 * MILLISECOND)

static void write_glyphs(const struct sight *sight, struct told_glyphs *told, struct buffer *out)
{
    for (int slot = 0; slot < CUSTOM_GLYPHS; slot++) {
        const uint8_t *dots = sight->glyphs.rows[slot];
        if (!sight_shows_glyph(sight, slot) ||
            (told->is_told[slot] && memcmp(told->set.rows[slot], dots, GLYPH_HEIGHT) == 0))
            continue;
        memcpy(told->set.rows[slot], dots, GLYPH_HEIGHT);
        told->is_told[slot] = true;
        buffer_printf(out, "glyph %d", slot);
        for (int y = 0; y < GLYPH_HEIGHT; y++) {
            buffer_add_byte(out, ' ');
            for (int x = GLYPH_WIDTH - 1; x >= 0; x--)
                buffer_add_byte(out, dots[y] >> x & 1 ? '@' : '.');
        }
        buffer_add_byte(out, '\n');
    }
}

static void write_screen(const struct scenes *scenes, const struct sight *sight,
                         struct told_glyphs *told, struct buffer *out)
{
    struct buffer codes = {0};
    for (int row = 0; row < scenes->rows; row++) {
        buffer_add_byte(out, '|');
        for (int column = 0; column < scenes->columns; column++) {
            const uint32_t cell = sight->cells[row][column];
            buffer_add_text(out,
                            utf8_encode(cell < FIRST_CODED_CELL ? cell : UNICODE_UNKNOWN).text);
            if (cell >= FIRST_CODED_CELL)
                buffer_printf(&codes, "code %d %d 0x%02X\n", column + 1, row + 1,
                              cell - FIRST_CODED_CELL);
        }
        buffer_add_text(out, "|\n");
    }
    buffer_add_text(out, buffer_text(&codes));
    buffer_free(&codes);
    if (sight->underline || sight->block)
        buffer_printf(out, "cursor %d %d %s\n", sight->column + 1, sight->row + 1,
                      cursor_names[sight->underline + 2 * sight->block - 1]);
    write_glyphs(sight, told, out);
}

static void write_scene(const struct scenes *scenes, const struct scene *scene,
                        struct told_glyphs *told, struct buffer *out)
{
    if (is_screen(scene))
        write_screen(scenes, scene->sight, told, out);
    else
        buffer_printf(out, "%s %s\n", scene->topic, scene->text);
}

void scene_write_whole(const struct scenes *scenes, const struct scene *scene, struct buffer *out)
{
    write_scene(scenes, scene, &(struct told_glyphs){0}, out);
}

struct short_text format_film_duration(int64_t duration)
{
    const int64_t rounded = (duration + DURATION_UNIT / 2) / DURATION_UNIT * DURATION_UNIT;
    const int hundredths = (int)(rounded % SECOND / DURATION_UNIT);
    struct short_text result = format_duration(rounded);
    if (rounded == 0 || (rounded > SECOND && hundredths))
        snprintf(result.text, sizeof result.text, hundredths % 10 ? "%lld.%02ds" : "%lld.%ds",
                 (long long)(rounded / SECOND), hundredths % 10 ? hundredths : hundredths / 10);
    return result;
}

static void write_duration(int64_t duration, int64_t work, struct buffer *out)
{
    if (duration < DURATION_UNIT / 2)
        return;
    buffer_printf(out, "stays %s", format_film_duration(duration).text);
    if (work >= DURATION_UNIT / 2)
        buffer_printf(out, " computing %s", format_film_duration(earlier(work, duration)).text);
    buffer_add_byte(out, '\n');
}

void scenes_write(struct scenes *scenes, struct buffer *out)
{
    struct told_glyphs told = {0};
    size_t counted = 0;
    int line = 1;
    int64_t time = 0;
    int64_t worked = scenes->count ? scenes->each[0].worked : 0;
    buffer_printf(out, FILM_HEADING " %d\nsize %dx%d\n%s", FILM_VERSION, scenes->columns,
                  scenes->rows, scenes->has_times ? "" : "order only\n");
    for (int i = 0; i < scenes->count; i++) {
        struct scene *scene = &scenes->each[i];
        write_duration(scenes->has_times ? scene->time - time : 0, scene->worked - worked, out);
        time = scene->time;
        worked = scene->worked;
        if (i == 0 || is_screen(scene) || (is_action(scene) && !is_action(scene - 1)))
            buffer_add_byte(out, '\n');
        for (; counted < out->length; counted++)
            line += out->bytes[counted] == '\n';
        scene->line = line;
        write_scene(scenes, scene, &told, out);
    }
    write_duration(scenes->has_times ? scenes->length - time : 0, scenes->worked - worked, out);
    buffer_add_text(out, "\nend\n");
}
