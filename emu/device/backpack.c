#include "emu/device/backpack.h"

#include <stdio.h>
#include <string.h>

#include "emu/device/personality.h"
#include "emu/device/transmitter.h"

#define SPLASH_TIME (1 * SECOND)

/* The firmware takes any size, and beyond 20x4 it writes over memory that its source does not show.
 * These limits are ours. */
enum { WIDEST = 40, TALLEST = 8 };

static int width_of(const struct device *device)
{
    return (int)later(earlier(device->settings.width, WIDEST), 1);
}

static int height_of(const struct device *device)
{
    return (int)later(earlier(device->settings.height, TALLEST), 1);
}

/* The controller has two lines of memory, and a glass of four rows shows each in two halves. False
 * for a place that this glass does not show. The firmware has no address for a fifth row, so we
 * show that nowhere. */
static bool find_on_glass(const struct device *device, int x, int y, int *column, int *row)
{
    const struct model *model = device->model;
    const int line = y > device->backpack.lines ? device->backpack.lines - 1 : y;
    const int along = line / 2 * BACKPACK_COLUMNS + x;
    const int half = model->rows > 2 ? along / BACKPACK_COLUMNS : 0;
    const bool is_shown = line < MAX_ROWS && half < 2;
    *row = is_shown ? line % 2 + 2 * half : model->rows - 1;
    *column = along - half * BACKPACK_COLUMNS;
    return is_shown && *column < model->columns;
}

/* A fifth row of the firmware's copy is the first row of the next column. What lies past the copy's
 * end is dropped. */
static void keep(struct backpack *backpack, int x, int y, uint8_t code)
{
    const int index = x * MAX_ROWS + y;
    if (index < COUNT_OF(backpack->text))
        backpack->text[index] = code;
}

static uint8_t kept(const struct backpack *backpack, int x, int y)
{
    const int index = x * MAX_ROWS + y;
    return index < COUNT_OF(backpack->text) ? backpack->text[index] : ' ';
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
    keep(&device->backpack, x, y, code);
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
    struct backpack *backpack = &device->backpack;
    const int width = width_of(device);
    const int height = height_of(device);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            keep(backpack, x, y, y < height - 1 ? kept(backpack, x, y + 1) : ' ');
    if (width == device->model->columns && height == device->model->rows &&
        backpack->lines == height)
        screen_scroll(&device->screen);
    else
        for (int i = 0; i < width * height; i++)
            put(device, i % width, i / width, kept(backpack, i % width, i / width));
    go_to(device, 0, height - 1);
    device->screen.last_cell_scrolled = true;
}

static void step(struct device *device, int cells)
{
    const int width = width_of(device);
    const int all = width * height_of(device);
    const int index = (device->backpack.y * width + device->backpack.x + cells + all) % all;
    go_to(device, index % width, index / width);
}

static void print(struct device *device, uint8_t code)
{
    const struct backpack *backpack = &device->backpack;
    put(device, backpack->x, backpack->y, code);
    device->screen.last_cell_scrolled = false;
    device->screen.marks.has_printed_glyph |= code < CUSTOM_GLYPHS;
    if (device->settings.scroll && backpack->x == width_of(device) - 1 &&
        backpack->y == height_of(device) - 1)
        scroll(device);
    else
        step(device, 1);
}

static void write_text(struct device *device, const uint8_t *text, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (text[i] == '\r') {
            screen_note_line_end(&device->screen, i);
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
        if (text[i] != '\n')
            device->screen.marks.has_just_wrapped =
                text[i] != '\r' && text[i] != '\b' && device->backpack.x == 0;
    }
}

static void move(struct device *device, enum command_action action, const uint8_t *parameters)
{
    const int width = width_of(device);
    const int height = height_of(device);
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

/* A saved size counts only up to 20x4. Under instant timing the splash is gone at once. */
static void start(struct device *device)
{
    struct settings *settings = &device->settings;
    const int columns = device->model->columns;
    uint8_t splash[MOST_CELLS];
    backpack_load_splash(&device->memory, device->model, splash);
    for (int i = 0; i < columns * device->model->rows; i++)
        device->screen.cells[i / columns][i % columns] = splash[i];
    device->screen.custom = (struct glyph_set){0};
    settings->width = (uint8_t)earlier(settings->width, BACKPACK_COLUMNS);
    settings->height = (uint8_t)earlier(settings->height, MAX_ROWS);
    device->backpack.lines = settings->height;
    if (device->real_timing)
        device->backpack.splash_until = device->receiver.busy_until = device->now + SPLASH_TIME;
    else
        backpack_end_splash(device);
}

const struct personality backpack_personality = {
    backpack_init_memory, start, write_text, move, backpack_store_splash, backpack_store_glyph};
