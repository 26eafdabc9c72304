#include "emu/device/backpack.h"

#include <stdio.h>
#include <string.h>

#include "emu/device/transmitter.h"

#define SPLASH_TIME (1 * SECOND)

void backpack_init_memory(struct memory *memory, const struct model *model)
{
    static const char *const splash[] = {"USB/Serial LCD", "Adafruit.com"};
    memory->settings.contrast = BACKPACK_CONTRAST;
    memory->settings.baud = 9600;
    memset(memory->settings.gpos, true, (size_t)model->firmware->gpos);
    memset(memory->banks, GLYPH_ROW_MASK, sizeof memory->banks);
    memset(memory->startup_screen, ' ', sizeof memory->startup_screen);
    for (int row = 0; row < COUNT_OF(splash); row++)
        memcpy(memory->startup_screen + (ptrdiff_t)row * model->columns, splash[row],
               strlen(splash[row]));
}

/* The controller has two lines of memory, and a glass of four rows shows each in two halves. False
 * for a place that this glass does not show. */
static bool find_on_glass(const struct device *device, int x, int y, int *column, int *row)
{
    const struct model *model = device->model;
    const int line = y > device->backpack.lines ? device->backpack.lines - 1 : y;
    const int along = line / 2 * BACKPACK_COLUMNS + x;
    const int half = model->rows > 2 ? along / BACKPACK_COLUMNS : 0;
    *row = line % 2 + 2 * half;
    *column = along - half * BACKPACK_COLUMNS;
    return *column < model->columns;
}

static void go_to(struct device *device, int x, int y)
{
    struct screen *screen = &device->screen;
    device->backpack.x = x;
    device->backpack.y = y;
    if (!find_on_glass(device, x, y, &screen->column, &screen->row))
        screen->column = device->model->columns;
}

static void put(struct device *device, int x, int y, uint8_t code)
{
    int column = 0;
    int row = 0;
    device->backpack.text[y][x] = code;
    if (find_on_glass(device, x, y, &column, &row))
        screen_put(&device->screen, column, row, code);
}

static void clear(struct device *device)
{
    memset(device->backpack.text, ' ', sizeof device->backpack.text);
    screen_clear(&device->screen);
    go_to(device, 0, 0);
}

static void scroll(struct device *device)
{
    const struct settings *settings = &device->settings;
    struct backpack *backpack = &device->backpack;
    const int last = settings->height - 1;
    memmove(backpack->text[0], backpack->text[1], (size_t)last * sizeof backpack->text[0]);
    memset(backpack->text[last], ' ', sizeof backpack->text[0]);
    if (settings->width == device->model->columns && settings->height == device->model->rows &&
        backpack->lines == settings->height)
        screen_scroll(&device->screen);
    else
        for (int i = 0; i < settings->width * settings->height; i++)
            put(device, i % settings->width, i / settings->width,
                backpack->text[i / settings->width][i % settings->width]);
    go_to(device, 0, last);
    device->screen.last_cell_scrolled = true;
}

static void step(struct device *device, int cells)
{
    const int width = device->settings.width;
    const int all = width * device->settings.height;
    const int place = (device->backpack.y * width + device->backpack.x + cells + all) % all;
    go_to(device, place % width, place / width);
}

static void print(struct device *device, uint8_t code)
{
    const struct backpack *backpack = &device->backpack;
    const struct settings *settings = &device->settings;
    put(device, backpack->x, backpack->y, code);
    device->screen.last_cell_scrolled = false;
    device->screen.marks.has_printed_glyph |= code < CUSTOM_GLYPHS;
    if (settings->scroll && backpack->x == settings->width - 1 &&
        backpack->y == settings->height - 1)
        scroll(device);
    else
        step(device, 1);
}

void backpack_write(struct device *device, const uint8_t *text, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (text[i] == '\r') {
            do
                print(device, ' ');
            while (device->backpack.x > 0);
            device->screen.last_cell_scrolled = false; /* a line end is meant to scroll */
        } else if (text[i] == '\b') {
            step(device, -1);
            put(device, device->backpack.x, device->backpack.y, ' ');
        } else if (text[i] != '\n') {
            print(device, text[i]);
        }
    }
}

void backpack_move(struct device *device, enum action action, const uint8_t *parameters)
{
    const int width = device->settings.width;
    const int height = device->settings.height;
    if (action == DO_POSITION) {
        const uint8_t x = (uint8_t)(parameters[0] - 1);
        go_to(device, x % width, (uint8_t)(parameters[1] - 1 + x / width) % height);
    } else if (action == DO_LEFT || action == DO_RIGHT) {
        step(device, action == DO_LEFT ? -1 : 1);
    } else if (action == DO_SIZE) {
        go_to(device, device->backpack.x % width, device->backpack.y % height);
    } else if (action == DO_HOME) {
        go_to(device, 0, 0);
    } else {
        clear(device);
    }
}

void backpack_end_splash(struct device *device)
{
    const struct settings *settings = &device->settings;
    char text[64];
    const int length = snprintf(text, sizeof text, "%d baud %dx%d constrast = %d", settings->baud,
                                settings->width, settings->height, settings->contrast);
    device->backpack.splash_until = NEVER;
    clear(device);
    transmitter_reply(device, REPLY_TO_KEY, (const uint8_t *)text, (size_t)length);
}

/* The splash is on the glass already. Under instant timing it is gone at once. */
void backpack_start(struct device *device)
{
    device->screen.custom = (struct glyph_set){0};
    device->backpack.lines = device->settings.height;
    if (device->real_timing)
        device->backpack.splash_until = device->receiver.busy_until = device->now + SPLASH_TIME;
    else
        backpack_end_splash(device);
}
