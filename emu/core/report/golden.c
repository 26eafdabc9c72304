#include "emu/core/report/golden.h"

#include <string.h>

#include "emu/core/report/explain.h"
#include "emu/core/report/snapshot.h"
#include "render/flat.h"

enum { MOST_CELLS_DRAWN = 4 };

static bool pixel_is_masked(const struct masks *masks, int x, int y)
{
    for (int i = 0; i < masks->count; i++)
        if (box_holds(flat_pixels_of(masks->cells[i]), x, y))
            return true;
    return false;
}

static bool same_size(const struct image *a, const struct image *b)
{
    return a->width == b->width && a->height == b->height;
}

static bool pixel_differs(const struct image *a, const struct image *b, const struct masks *masks,
                          int x, int y)
{
    return !rgb_equals(*image_at(a, x, y), *image_at(b, x, y)) && !pixel_is_masked(masks, x, y);
}

static bool box_differs(const struct image *a, const struct image *b, const struct masks *masks,
                        struct box box)
{
    for (int y = box.y; y < box.y + box.height; y++) {
        if (memcmp(image_at(a, box.x, y), image_at(b, box.x, y),
                   (size_t)box.width * sizeof(struct rgb)) == 0)
            continue;
        for (int x = box.x; x < box.x + box.width; x++)
            if (pixel_differs(a, b, masks, x, y))
                return true;
    }
    return false;
}

bool golden_matches(const struct image *expected, const struct image *actual,
                    const struct masks *masks)
{
    return same_size(expected, actual) &&
           !box_differs(expected, actual, masks, (struct box){0, 0, actual->width, actual->height});
}

void golden_mask_frame(struct frame *frame, const struct masks *masks)
{
    for (int i = 0; i < masks->count; i++) {
        const struct box box = masks->cells[i];
        for (int row = box.y; row < box.y + box.height; row++)
            memset(frame->dots[row][box.x], 0, (size_t)box.width * CELL_DOTS_Y);
        if (box_holds(box, frame->cursor_column, frame->cursor_row)) {
            frame->underline = frame->block = false;
            frame->cursor_column = frame->cursor_row = 0;
        }
    }
}

static void paint_diff(const struct image *expected, const struct image *actual,
                       const struct masks *masks, struct box box, struct rgb paper,
                       struct image *diff)
{
    static const struct rgb red = {230, 0, 0};
    for (int y = box.y; y < box.y + box.height; y++) {
        for (int x = box.x; x < box.x + box.width; x++) {
            const uint8_t shade = image_at(actual, x, y)->green;
            *image_at(diff, x, y) =
                !same_size(expected, actual) || pixel_differs(expected, actual, masks, x, y)
                    ? red
                    : rgb_mix((struct rgb){shade, shade, shade}, paper, 170);
        }
    }
}

void golden_diff(const struct image *expected, const struct image *actual,
                 const struct masks *masks, struct image *diff)
{
    static const struct rgb white = {255, 255, 255};
    static const struct rgb yellow = {255, 224, 0};
    static const struct rgb blue = {110, 150, 255};
    struct frame frame = {0};
    flat_read(actual, &frame);
    image_resize(diff, actual->width, actual->height);
    paint_diff(expected, actual, masks, (struct box){0, 0, actual->width, actual->height}, white,
               diff);
    for (int i = 0; i < frame.columns * frame.rows && same_size(expected, actual); i++) {
        const struct box cell =
            flat_pixels_of((struct box){i % frame.columns, i / frame.columns, 1, 1});
        if (pixel_is_masked(masks, cell.x, cell.y))
            paint_diff(expected, actual, masks, cell, blue, diff);
        else if (box_differs(expected, actual, masks, cell))
            paint_diff(expected, actual, masks, cell, yellow, diff);
    }
}

/* In words */

struct comparison {
    struct frame expected, actual;
    bool differs[FRAME_ROWS][FRAME_COLUMNS];
    int cells;
};

/* A golden holds dots alone, so its text is whatever character has those dots. */
static uint32_t recognise(const struct device *device, const uint8_t *dots)
{
    for (int i = 0; i < 256; i++) {
        const uint8_t code = (uint8_t)(i + ' ');
        if (memcmp(device->font->glyphs[code].rows, dots, GLYPH_HEIGHT) == 0)
            return font_unicode(device->font, code);
    }
    for (uint32_t slot = 0; slot < CUSTOM_GLYPHS; slot++)
        if (memcmp(device->screen.custom.rows[slot], dots, GLYPH_HEIGHT) == 0)
            return UNICODE_FIRST_CUSTOM + slot;
    return memcmp(solid_glyph, dots, GLYPH_HEIGHT) == 0 ? UNICODE_SOLID : UNICODE_UNKNOWN;
}

static void explain_cells(const struct comparison *comparison, const struct device *device,
                          struct buffer *report)
{
    const int columns = comparison->actual.columns;
    for (int row = 0; row < comparison->actual.rows; row++) {
        const bool *differs = comparison->differs[row];
        if (!memchr(differs, true, (size_t)columns))
            continue;
        uint32_t expected[FRAME_COLUMNS];
        for (int column = 0; column < columns; column++)
            expected[column] = recognise(device, comparison->expected.dots[row][column]);
        explain_row(report, device, row, differs, expected);
    }
}

static void add_dot_row(struct buffer *report, const struct frame *frame, int column, int row,
                        int y)
{
    for (int x = 0; x < CELL_DOTS_X; x++)
        buffer_add_byte(report, frame_dot(frame, column, row, x, y) ? '#' : '.');
}

static void explain_dots(const struct comparison *comparison, struct buffer *report)
{
    buffer_add_text(report, "the dots of each cell that differs, expected and then actual:\n");
    for (int y = 0; y < CELL_DOTS_Y; y++) {
        for (int i = 0; i < FRAME_ROWS * FRAME_COLUMNS; i++) {
            if (!comparison->differs[i / FRAME_COLUMNS][i % FRAME_COLUMNS])
                continue;
            buffer_add_text(report, "    ");
            add_dot_row(report, &comparison->expected, i % FRAME_COLUMNS, i / FRAME_COLUMNS, y);
            buffer_add_byte(report, ' ');
            add_dot_row(report, &comparison->actual, i % FRAME_COLUMNS, i / FRAME_COLUMNS, y);
        }
        buffer_add_byte(report, '\n');
    }
}

static void add_cursor(struct buffer *out, const struct frame *frame)
{
    static const char *const kinds[] = {"none", "underline", "block", "block and underline"};
    buffer_add_text(out, kinds[frame->underline + 2 * frame->block]);
    if (frame->underline || frame->block)
        buffer_printf(out, " at column %d, row %d", frame->cursor_column + 1,
                      frame->cursor_row + 1);
}

static void add_light(struct buffer *out, const struct frame *frame)
{
    if (!frame->power || !frame->light)
        buffer_add_text(out, frame->power ? "off" : "no power");
    else if (frame->vfd)
        buffer_printf(out, "on at %d%%", (frame->brightness * 100 + 127) / 255);
    else
        buffer_printf(out, "on at brightness %d", frame->brightness);
    if (frame->is_tinted)
        buffer_printf(out, " in the colour %d %d %d", frame->tint[0], frame->tint[1],
                      frame->tint[2]);
}

static void add_contrast(struct buffer *out, const struct frame *frame)
{
    buffer_printf(out, "%d", frame->contrast);
}

static void add_glass(struct buffer *out, const struct frame *frame)
{
    buffer_add_text(out, frame->vfd ? "a VFD" : "an LCD");
}

/* Returns how many of them differ. */
static int explain_settings(const struct comparison *comparison, struct buffer *report)
{
    static const struct {
        const char *name;
        void (*add)(struct buffer *out, const struct frame *frame);
    } settings[] = {{"glass", add_glass},
                    {"contrast", add_contrast},
                    {"light", add_light},
                    {"cursor", add_cursor}};
    int count = 0;
    for (int i = 0; i < COUNT_OF(settings); i++) {
        struct buffer expected = {0};
        struct buffer actual = {0};
        settings[i].add(&expected, &comparison->expected);
        settings[i].add(&actual, &comparison->actual);
        if (!buffer_equals(&expected, &actual)) {
            buffer_printf(report, "the %s differs: expected %s, actual %s\n", settings[i].name,
                          buffer_text(&expected), buffer_text(&actual));
            count++;
        }
        buffer_free(&expected);
        buffer_free(&actual);
    }
    return count;
}

static void compare_dots(struct comparison *comparison)
{
    for (int row = 0; row < comparison->actual.rows; row++) {
        for (int column = 0; column < comparison->actual.columns; column++) {
            comparison->differs[row][column] =
                memcmp(comparison->expected.dots[row][column], comparison->actual.dots[row][column],
                       CELL_DOTS_Y) != 0;
            comparison->cells += comparison->differs[row][column];
        }
    }
}

static void explain_stray_pixels(const struct image *expected, const struct image *actual,
                                 const struct masks *masks, struct buffer *report)
{
    for (int i = 0; i < actual->width * actual->height; i++) {
        if (pixel_differs(expected, actual, masks, i % actual->width, i / actual->width)) {
            buffer_printf(
                report,
                "the dots, cursor and light are the same, but pixels differ, first at x %d, "
                "y %d: the golden has been edited, or saved with loss\n",
                i % actual->width, i / actual->width);
            return;
        }
    }
}

void golden_explain(const struct image *expected, const struct image *actual,
                    const struct masks *masks, const struct device *device, struct buffer *report)
{
    struct comparison comparison = {0};
    if (!same_size(expected, actual) || !flat_read(expected, &comparison.expected)) {
        buffer_printf(
            report, "the golden is %dx%d pixels and the screen %dx%d, so it is not of the %s\n",
            expected->width, expected->height, actual->width, actual->height, device->model->name);
        return;
    }
    flat_read(actual, &comparison.actual);
    golden_mask_frame(&comparison.expected, masks);
    golden_mask_frame(&comparison.actual, masks);
    compare_dots(&comparison);
    explain_cells(&comparison, device, report);
    if (comparison.cells > 0 && comparison.cells <= MOST_CELLS_DRAWN)
        explain_dots(&comparison, report);
    const int settings = explain_settings(&comparison, report);
    if (comparison.cells == 0 && settings > 0)
        buffer_add_text(report, "only that differs: every dot is as expected\n");
    else if (comparison.cells == 0)
        explain_stray_pixels(expected, actual, masks, report);
}
