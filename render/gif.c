#include "render/gif.h"

#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/number.h"

/* In pixels. */
enum { DOT = 3, PITCH = 4, CELL_WIDTH = 24, CELL_HEIGHT = 36, GLASS_EDGE = 12, BEZEL = 8 };
enum { CAPTION_DOT = 2, CAPTION_CELL = 12, CAPTION_HEIGHT = 24 };

enum shade { BEZEL_SHADE, CAPTION_SHADE, GLASS, UNLIT, LIT, BLOCK, SHADES = 8, SHADE_BITS = 3 };

#define TICK (10 * MILLISECOND)

struct gif {
    struct buffer *out;
    const struct palette *palette;
    int64_t longest;
    GifFileType *file; /* NULL until the first picture, which gives the size */
    int width, height;
    uint8_t *pixels, *shown; /* a shade for each */
    GifColorType shown_colors[SHADES];

    struct still still; /* is written once its duration is known */
    int64_t duration;
    int64_t time; /* of its start, in the animation */
};

/* Drawing */

static void fill(struct gif *gif, struct box box, enum shade shade)
{
    for (int y = box.y; y < box.y + box.height; y++)
        memset(gif->pixels + (size_t)y * (size_t)gif->width + box.x, (int)shade, (size_t)box.width);
}

static void draw_cell(struct gif *gif, const struct frame *frame, int column, int row)
{
    const bool has_block = frame->block && frame_cursor_at(frame, column, row);
    for (int y = 0; y < CELL_DOTS_Y; y++)
        for (int x = 0; x < CELL_DOTS_X; x++)
            fill(gif,
                 (struct box){BEZEL + GLASS_EDGE + column * CELL_WIDTH + x * PITCH,
                              BEZEL + GLASS_EDGE + row * CELL_HEIGHT + y * PITCH, DOT, DOT},
                 frame_driven_dot(frame, column, row, x, y, false) ? LIT
                 : has_block                                       ? BLOCK
                                                                   : UNLIT);
}

static void draw_caption(struct gif *gif, const struct still *still)
{
    const int length = (int)earlier(still->caption_length, gif->width / CAPTION_CELL);
    const int left = (gif->width - length * CAPTION_CELL) / 2;
    const int top = gif->height - CAPTION_HEIGHT;
    for (int i = 0; i < length; i++)
        for (int y = 0; y < CELL_DOTS_Y; y++)
            for (int x = 0; x < CELL_DOTS_X; x++)
                if (still->caption[i][y] >> (CELL_DOTS_X - 1 - x) & 1)
                    fill(gif,
                         (struct box){left + i * CAPTION_CELL + x * CAPTION_DOT,
                                      top + y * CAPTION_DOT, CAPTION_DOT, CAPTION_DOT},
                         CAPTION_SHADE);
}

static void draw(struct gif *gif, GifColorType *colors)
{
    const struct frame *frame = &gif->still.frame;
    const struct shades shades = palette_shades(gif->palette, frame);
    const struct rgb unlit = rgb_mix(shades.glass, shades.ink, shades.unlit_share);
    const struct rgb all[SHADES] = {{38, 40, 44}, {232, 234, 238}, shades.glass,
                                    unlit,        shades.lit,      rgb_mix(unlit, shades.lit, 112)};
    for (int i = 0; i < SHADES; i++)
        colors[i] = (GifColorType){all[i].red, all[i].green, all[i].blue};
    fill(gif, (struct box){0, 0, gif->width, gif->height}, BEZEL_SHADE);
    fill(gif,
         (struct box){BEZEL, BEZEL, gif->width - 2 * BEZEL,
                      gif->height - 2 * BEZEL - CAPTION_HEIGHT},
         GLASS);
    for (int row = 0; row < frame->rows; row++)
        for (int column = 0; column < frame->columns; column++)
            draw_cell(gif, frame, column, row);
    draw_caption(gif, &gif->still);
}

/* Writing. It goes to memory, so giflib can fail only for lack of that. */

static void must(bool ok)
{
    if (!ok)
        abort();
}

static int add_bytes(GifFileType *file, const GifByteType *bytes, int count)
{
    buffer_add(file->UserData, bytes, (size_t)count);
    return count;
}

static void open_file(struct gif *gif, const struct frame *frame)
{
    static const char application[] = "NETSCAPE2.0";
    static const uint8_t loops_for_ever[] = {1, 0, 0};
    gif->width =
        2 * (BEZEL + GLASS_EDGE) + (frame->columns - 1) * CELL_WIDTH + CELL_DOTS_X * PITCH - 1;
    gif->height = 2 * (BEZEL + GLASS_EDGE) + (frame->rows - 1) * CELL_HEIGHT + CELL_DOTS_Y * PITCH -
                  1 + CAPTION_HEIGHT;
    gif->pixels = must_calloc((size_t)gif->width, (size_t)gif->height);
    gif->shown = must_calloc((size_t)gif->width, (size_t)gif->height);
    gif->file = EGifOpen(gif->out, add_bytes, NULL);
    must(gif->file);
    EGifSetGifVersion(gif->file, true);
    must(EGifPutScreenDesc(gif->file, gif->width, gif->height, 8, 0, NULL) &&
         EGifPutExtensionLeader(gif->file, APPLICATION_EXT_FUNC_CODE) &&
         EGifPutExtensionBlock(gif->file, sizeof application - 1, application) &&
         EGifPutExtensionBlock(gif->file, sizeof loops_for_ever, loops_for_ever) &&
         EGifPutExtensionTrailer(gif->file));
}

/* It is one pixel if nothing has changed. */
static struct box changed_box(const struct gif *gif)
{
    int64_t left = gif->width - 1;
    int64_t top = gif->height - 1;
    int64_t right = 0;
    int64_t bottom = 0;
    for (int i = 0; i < gif->width * gif->height; i++) {
        if (gif->pixels[i] == gif->shown[i])
            continue;
        left = earlier(left, i % gif->width);
        right = later(right, i % gif->width);
        top = earlier(top, i / gif->width);
        bottom = i / gif->width;
    }
    return (struct box){(int)left, (int)top, (int)later(right - left, 0) + 1,
                        (int)later(bottom - top, 0) + 1};
}

static void write_still(struct gif *gif)
{
    GifColorType colors[SHADES];
    GifByteType control[4];
    const int64_t end = gif->time + earlier(gif->duration, gif->longest);
    const GraphicsControlBlock block = {DISPOSE_DO_NOT, false, (int)(end / TICK - gif->time / TICK),
                                        NO_TRANSPARENT_COLOR};
    draw(gif, colors);
    const struct box box = memcmp(colors, gif->shown_colors, sizeof colors) == 0
                               ? changed_box(gif)
                               : (struct box){0, 0, gif->width, gif->height};
    memcpy(gif->shown, gif->pixels, (size_t)gif->width * (size_t)gif->height);
    memcpy(gif->shown_colors, colors, sizeof colors);
    must(EGifPutExtension(gif->file, GRAPHICS_EXT_FUNC_CODE,
                          (int)EGifGCBToExtension(&block, control), control) &&
         EGifPutImageDesc(gif->file, box.x, box.y, box.width, box.height, false,
                          &(ColorMapObject){SHADES, SHADE_BITS, false, colors}));
    for (int y = box.y; y < box.y + box.height; y++)
        must(EGifPutLine(gif->file, gif->pixels + (size_t)y * (size_t)gif->width + box.x,
                         box.width));
    gif->time = end;
}

struct gif *gif_begin(struct buffer *out, const struct palette *palette, int64_t longest)
{
    struct gif *gif = must_calloc(1, sizeof *gif);
    *gif = (struct gif){out, palette, .longest = longest};
    return gif;
}

void gif_add(struct gif *gif, const struct still *still, int64_t duration)
{
    if (gif->file && memcmp(still, &gif->still, sizeof *still) == 0) {
        gif->duration += duration;
        return;
    }
    if (gif->file)
        write_still(gif);
    else
        open_file(gif, &still->frame);
    memcpy(&gif->still, still, sizeof *still);
    gif->duration = duration;
}

void gif_end(struct gif *gif)
{
    write_still(gif);
    must(EGifCloseFile(gif->file, NULL));
    free(gif->pixels);
    free(gif->shown);
    free(gif);
}
