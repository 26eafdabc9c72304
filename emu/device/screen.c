#include "emu/device/screen.h"

#include <string.h>

enum { BACKSPACE = 0x08, LINE_FEED = 0x0A, FORM_FEED = 0x0C, CARRIAGE_RETURN = 0x0D };
enum { BLOCK = sizeof(uint64_t) };

static void move_to(struct screen *screen, int column, int row)
{
    screen->column = column;
    screen->row = row;
    screen->hidden = 0;
}

#define TEN_BLANKS ' ', ' ', ' ', ' ', ' ', ' ', ' ', ' ', ' ', ' '
const uint16_t blank_cells[MAX_COLUMNS] = {TEN_BLANKS, TEN_BLANKS, TEN_BLANKS, TEN_BLANKS};

static void blank_row(uint16_t cells[MAX_COLUMNS])
{
    memcpy(cells, blank_cells, sizeof blank_cells);
}

static void tell(struct screen *screen, enum screen_change change, int row, int column, int count)
{
    if (change == CELLS_WRITTEN)
        screen->marks.untouched[row] &= ~(((UINT64_C(1) << count) - 1) << column);
    else
        memset(screen->marks.untouched, 0, sizeof screen->marks.untouched);
    if (screen->watcher.see)
        screen->watcher.see(screen->watcher.context, change, row, column, count);
}

void screen_init(struct screen *screen, const struct model *model)
{
    const struct screen_watcher watcher = screen->watcher;
    *screen = (struct screen){.model = model};
    screen_clear(screen);
    screen->watcher = watcher;
}

void screen_put(struct screen *screen, int column, int row, uint16_t cell)
{
    screen->cells[row][column] = cell;
    tell(screen, CELLS_WRITTEN, row, column, 1);
}

static void mark_clear(struct screen *screen)
{
    struct screen_marks *marks = &screen->marks;
    int used = 0;
    int same = 0;
    for (int row = 0; row < MAX_ROWS; row++) {
        for (int column = 0; column < MAX_COLUMNS; column++) {
            const uint16_t cell = screen->cells[row][column];
            used += cell != ' ';
            same += cell != ' ' && cell == marks->last_cleared[row][column];
        }
    }
    if (used == 0)
        return;
    marks->clears++;
    marks->alike_clears = 3 * same >= 2 * used ? marks->alike_clears + 1 : 0;
    memcpy(marks->last_cleared, screen->cells, sizeof screen->cells);
}

void screen_clear(struct screen *screen)
{
    mark_clear(screen);
    for (int row = 0; row < MAX_ROWS; row++)
        blank_row(screen->cells[row]);
    move_to(screen, 0, 0);
    screen->last_cell_scrolled = false;
    screen->slow_steps++;
    tell(screen, SCREEN_CLEARED, 0, 0, 0);
}

void screen_scroll(struct screen *screen)
{
    const int last = screen->model->rows - 1;
    memmove(screen->cells[0], screen->cells[1], (size_t)last * sizeof screen->cells[0]);
    blank_row(screen->cells[last]);
    move_to(screen, 0, last);
    screen->slow_steps++;
    tell(screen, SCREEN_SCROLLED, 0, 0, 0);
}

/* Returns true if it scrolled. */
static bool new_line(struct screen *screen, bool scroll)
{
    const int last = screen->model->rows - 1;
    if (screen->row < last || !scroll) {
        move_to(screen, 0, screen->row < last ? screen->row + 1 : 0);
        return false;
    }
    screen_scroll(screen);
    return true;
}

static void leave_last_column(struct screen *screen, const struct settings *settings)
{
    static const int next_in_memory[MAX_ROWS] = {2, 3, 1, 0};
    screen->marks.has_just_wrapped = settings->wrap;
    if (settings->wrap)
        screen->last_cell_scrolled = new_line(screen, settings->scroll);
    else if (screen->model->overrun == OVERRUN_ROWS_1324)
        move_to(screen, 0, next_in_memory[screen->row]);
}

static void lose_character(struct screen *screen)
{
    const struct model *model = screen->model;
    if (model->overrun == OVERRUN_SKIPS_A_ROW && ++screen->hidden == model->columns)
        move_to(screen, 0, (screen->row + 1) % model->rows);
}

static bool is_control_code(uint8_t byte)
{
    return byte <= CARRIAGE_RETURN && (byte == BACKSPACE || byte == LINE_FEED || byte >= FORM_FEED);
}

static void obey_control_code(struct screen *screen, const struct settings *settings, uint8_t code)
{
    if (code == CARRIAGE_RETURN) {
        move_to(screen, 0, screen->row);
    } else if (code == LINE_FEED) {
        new_line(screen, settings->scroll);
    } else if (code == FORM_FEED) {
        screen_clear(screen);
    } else {
        screen_left(screen, settings->wrap);
        screen_put(screen, screen->column, screen->row, ' ');
    }
}

/* Writes eight characters at once, unless one may be a control code. */
static bool write_block(uint16_t *restrict cells, const uint8_t *restrict text)
{
    uint64_t block = 0;
    memcpy(&block, text, BLOCK);
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    if ((block - ones * (CARRIAGE_RETURN + 1)) & ~block & ones << 7) /* some byte is that low */
        return false;
    for (int i = 0; i < BLOCK; i++)
        cells[i] = text[i];
    return true;
}

/* Writes as far as the row's end or a control code, and returns how many bytes that took. */
static size_t write_in_row(struct screen *screen, const uint8_t *text, size_t count)
{
    const size_t room = (size_t)(screen->model->columns - screen->column);
    const size_t most = count < room ? count : room;
    uint16_t *cells = &screen->cells[screen->row][screen->column];
    size_t written = 0;
    while (written + BLOCK <= most && write_block(cells + written, text + written))
        written += BLOCK;
    if (written && most - written < BLOCK && write_block(cells + most - BLOCK, text + most - BLOCK))
        written = most; /* the last block overlaps the one before */
    for (; written < most && !is_control_code(text[written]); written++) {
        cells[written] = text[written];
        if (text[written] < CUSTOM_GLYPHS)
            screen->marks.has_printed_glyph = true;
    }
    tell(screen, CELLS_WRITTEN, screen->row, screen->column, (int)written);
    screen->column += (int)written;
    return written;
}

void screen_note_line_end(struct screen *screen, size_t at)
{
    if (screen->marks.has_just_wrapped && screen->marks.skipped_rows++ == 0)
        screen->marks.first_skip_at = at;
}

void screen_write(struct screen *screen, const struct settings *settings, const uint8_t *text,
                  size_t count)
{
    const int columns = screen->model->columns;
    for (size_t at = 0; at < count;) {
        screen->last_cell_scrolled = false;
        if (text[at] == LINE_FEED)
            screen_note_line_end(screen, at);
        screen->marks.has_just_wrapped &= text[at] == CARRIAGE_RETURN;
        if (is_control_code(text[at])) {
            obey_control_code(screen, settings, text[at++]);
        } else if (screen->column < columns) {
            at += write_in_row(screen, text + at, count - at);
            if (screen->column == columns)
                leave_last_column(screen, settings);
        } else if (settings->wrap) { /* wrap came on while the cursor was parked */
            new_line(screen, settings->scroll);
        } else {
            lose_character(screen);
            screen->marks.has_printed_glyph |= text[at++] < CUSTOM_GLYPHS;
        }
    }
}

void screen_set_position(struct screen *screen, int column, int row)
{
    const struct model *model = screen->model;
    column = column ? column - 1 : 0;
    row = row ? row - 1 : 0;
    if (column >= model->columns) {
        column = 0;
        row++;
    }
    move_to(screen, column, row < model->rows ? row : row % model->rows);
}

void screen_left(struct screen *screen, bool wrap)
{
    const struct model *model = screen->model;
    if (screen->column > 0)
        move_to(screen, screen->column - 1, screen->row);
    else if (screen->row > 0 || wrap)
        move_to(screen, model->columns - 1, (screen->row + model->rows - 1) % model->rows);
}

void screen_right(struct screen *screen, bool wrap)
{
    const struct model *model = screen->model;
    if (screen->column < model->columns - 1)
        move_to(screen, screen->column + 1, screen->row);
    else if (screen->column < model->columns && (screen->row < model->rows - 1 || wrap))
        move_to(screen, 0, (screen->row + 1) % model->rows);
}
