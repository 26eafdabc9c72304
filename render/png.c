/* libpng reports errors by longjmp, so whatever must be freed afterwards lives in the caller of
 * the function that calls setjmp. */
#include "render/image.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/file.h"

enum { SIGNATURE_SIZE = 8, RGBA = 4 };

struct reader {
    const struct buffer *file;
    size_t at;
    struct problem *problem;
    uint8_t *with_alpha;
};

static void read_bytes(png_structp png, png_bytep bytes, size_t count)
{
    struct reader *reader = png_get_io_ptr(png);
    if (count > reader->file->length - reader->at)
        png_error(png, "it is cut short");
    memcpy(bytes, reader->file->bytes + reader->at, count);
    reader->at += count;
}

static void fail_to_read(png_structp png, png_const_charp message)
{
    const struct reader *reader = png_get_error_ptr(png);
    problem_set(reader->problem, "the PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void drop_alpha(const uint8_t *rgba, struct image *image)
{
    static const struct rgb never_drawn = {255, 0, 255};
    for (int i = 0; i < image->width * image->height; i++, rgba += RGBA)
        image->pixels[i] = rgba[3] == 255 ? (struct rgb){rgba[0], rgba[1], rgba[2]} : never_drawn;
}

/* Gamma and colour profiles are left alone: the stored values are what is compared. */
static void read_pixels(png_structp png, png_infop info, struct reader *reader, struct image *image)
{
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t row_size = png_get_rowbytes(png, info);
    if (png_get_channels(png, info) == RGBA)
        reader->with_alpha = must_calloc((size_t)image->height, row_size);
    uint8_t *rows = reader->with_alpha ? reader->with_alpha : (uint8_t *)image->pixels;
    for (int pass = 0; pass < passes; pass++)
        for (int y = 0; y < image->height; y++)
            png_read_row(png, rows + (size_t)y * row_size, NULL);
    png_read_end(png, NULL);
    if (reader->with_alpha)
        drop_alpha(reader->with_alpha, image);
}

static bool read_png(png_structp png, png_infop info, struct reader *reader, struct image *image)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_read_fn(png, reader, read_bytes);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* no text bombs */
    png_read_info(png, info);
    const png_uint_32 width = png_get_image_width(png, info);
    const png_uint_32 height = png_get_image_height(png, info);
    if (width > LARGEST_IMAGE_SIDE || height > LARGEST_IMAGE_SIDE)
        return FAIL(reader->problem, "it is %ux%u pixels, and the limit is %d a side", width,
                    height, LARGEST_IMAGE_SIDE);
    image_resize(image, (int)width, (int)height);
    read_pixels(png, info, reader, image);
    return true;
}

bool png_decode(const struct buffer *file, struct image *image, struct problem *problem)
{
    static const char lfs[] = "version https://git-lfs";
    if (strncmp(buffer_text(file), lfs, sizeof lfs - 1) == 0)
        return FAIL(problem, "it is a Git LFS pointer, not a PNG; run git lfs pull");
    if (file->length < SIGNATURE_SIZE || png_sig_cmp(file->bytes, 0, SIGNATURE_SIZE) != 0)
        return FAIL(problem, file->length ? "it is not a PNG" : "it is empty, not a PNG");
    struct reader reader = {.file = file, .problem = problem};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, fail_to_read, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const bool ok = info ? read_png(png, info, &reader, image) : FAIL(problem, "out of memory");
    png_destroy_read_struct(&png, &info, NULL);
    free(reader.with_alpha);
    if (!ok)
        image_free(image);
    return ok;
}

static void write_bytes(png_structp png, png_bytep bytes, size_t count)
{
    buffer_add(png_get_io_ptr(png), bytes, count);
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

/* Writing to memory can fail only for want of it, and libpng's default then ends the program. */
void png_encode(const struct image *image, struct buffer *file)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    if (!info)
        abort();
    png_set_write_fn(png, file, write_bytes, flush_nothing);
    png_set_IHDR(png, info, (png_uint_32)image->width, (png_uint_32)image->height, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, 0, PNG_FILTER_NONE);
    png_write_info(png, info);
    for (int y = 0; y < image->height; y++)
        png_write_row(png, (png_const_bytep)image_at(image, 0, y));
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
}

bool png_load(const char *path, struct image *image, struct problem *problem)
{
    struct buffer file = {0};
    const bool read = file_read(path, (size_t)LARGEST_PNG_MIB * MIB, &file, problem);
    const int error = read ? 0 : errno;
    const bool ok = read && png_decode(&file, image, problem);
    if (read && !ok)
        problem_within(problem, path);
    buffer_free(&file);
    errno = error;
    return ok;
}

bool png_save(const char *path, const struct image *image, struct problem *problem)
{
    struct buffer file = {0};
    png_encode(image, &file);
    const bool ok = file_write(path, file.bytes, file.length, problem);
    buffer_free(&file);
    return ok;
}
