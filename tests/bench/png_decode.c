/* The baseline for the scenario runner: libpng decodes each file that is named, and no more. */
#include <png.h>
#include <stdlib.h>

static png_byte pixels[1 << 20];

static int decode(const char *path)
{
    FILE *file = fopen(path, "rb");
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    if (!file || !info)
        abort();
    png_init_io(png, file);
    png_read_info(png, info);
    const size_t row_size = png_get_rowbytes(png, info);
    for (size_t y = 0; y < png_get_image_height(png, info) && (y + 1) * row_size <= sizeof pixels;
         y++)
        png_read_row(png, pixels + y * row_size, NULL);
    png_read_end(png, NULL);
    png_destroy_read_struct(&png, &info, NULL);
    return fclose(file);
}

int main(int count, char **words)
{
    int failures = 0;
    for (int i = 1; i < count; i++)
        failures += decode(words[i]) != 0;
    return failures != 0;
}
