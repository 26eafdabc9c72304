/* The status line and the inspector. */
#include <stdio.h>

#include "emu/window/scene.h"

static const struct rgb bright = {222, 226, 232};
static const struct rgb dim = {140, 147, 159};
static const struct rgb rule = {52, 56, 64};
static const struct rgb green = {92, 214, 128};
static const struct rgb blue = {120, 190, 255};
static const struct rgb amber = {255, 190, 72};

/* Writes at one end of `room`, and takes that much off it. */
static void write_field(const struct scene *scene, struct box *room, enum align end,
                        struct rgb color, const char *text)
{
    const int used =
        write_line(pen_for(scene, FACE_PLAIN, color, end), *room, text) + scaled(scene, 20);
    room->x += end == ALIGN_LEFT ? used : 0;
    room->width -= used;
}

void paint_status(const struct scene *scene)
{
    const struct panel_status *status = &scene->panel->status;
    const char *note = scene->state->note;
    struct box room = box_grow(scene->layout->status, -scaled(scene, 14), 0);
    char text[48];
    paint_box(scene->surface, scene->layout->status, (struct rgb){17, 18, 22}, 1);
    write_field(scene, &room, ALIGN_RIGHT, note[0] ? bright : dim,
                note[0] ? note : "F2 inspect    F12 screenshot");
    snprintf(text, sizeof text, "⚠ %d warning%s", status->warning_count,
             status->warning_count == 1 ? "" : "s");
    if (status->warning_count)
        write_field(scene, &room, ALIGN_RIGHT, amber, text);
    snprintf(text, sizeof text, "%d hint%s", status->hint_count,
             status->hint_count == 1 ? "" : "s");
    if (status->hint_count)
        write_field(scene, &room, ALIGN_RIGHT, blue, text);
    if (status->caption[0]) {
        write_field(scene, &room, ALIGN_LEFT, amber, status->caption);
        return;
    }
    write_field(scene, &room, ALIGN_LEFT, status->host ? green : dim,
                status->host ? "● host attached" : "○ no host");
    snprintf(text, sizeof text, "%d baud", status->baud);
    write_field(scene, &room, ALIGN_LEFT, bright, text);
    write_field(scene, &room, ALIGN_LEFT, bright, status->port);
}

/* Takes a line off the top of `room`. */
static struct box take_line(const struct scene *scene, struct box *room, float height)
{
    const struct box line = {room->x, room->y, room->width, scaled(scene, height)};
    room->y += line.height;
    room->height -= line.height;
    return line;
}

static void write_heading(const struct scene *scene, struct box *room, const char *text)
{
    write_line(pen_for(scene, FACE_TINY, dim, ALIGN_LEFT), take_line(scene, room, 24), text);
}

/* The end of it. A line that is too long goes on below, under its own text. */
static void paint_history(const struct scene *scene, struct box room)
{
    enum { OFFSET_WIDTH = 7 };
    const struct panel_details *details = &scene->panel->details;
    const struct pen pen = pen_for(scene, FACE_MONO, bright, ALIGN_LEFT);
    const int height = scaled(scene, 16);
    int ten_letters = 1;
    TTF_SizeUTF8(scene->lettering->fonts[FACE_MONO], "0123456789", &ten_letters, NULL);
    const int fits = SDL_max(10 * room.width / SDL_max(ten_letters, 1) - OFFSET_WIDTH - 1, 8);
    write_heading(scene, &room,
                  scene->state->is_paused ? "PAUSED: F3 GOES ON"
                                          : "RECEIVED: F3 PAUSES, THE WHEEL SCROLLS");
    int lines = 0;
    const int last = details->history_count - 1 - scene->state->history_skipped;
    for (int i = 0; i <= last; i++)
        lines += ((int)strlen(details->history[i]) - OFFSET_WIDTH - 1) / fits + 1;
    int y = room.y + SDL_min(0, room.height / height - lines) * height;
    for (int i = 0; i <= last; i++) {
        const char *text = details->history[i];
        for (int at = OFFSET_WIDTH; at < (int)strlen(text); at += fits, y += height) {
            char part[sizeof details->history[0]];
            snprintf(part, sizeof part, "%*.*s%.*s", OFFSET_WIDTH,
                     at == OFFSET_WIDTH ? OFFSET_WIDTH : 0, text, fits, text + at);
            if (y >= room.y)
                write_line(pen, (struct box){room.x, y, room.width, height}, part);
        }
    }
}

static void paint_warnings(const struct scene *scene, struct box room)
{
    const struct panel_details *details = &scene->panel->details;
    write_heading(scene, &room, "WARNINGS AND HINTS, THE LATEST FIRST");
    if (details->warning_count == 0)
        write_line(pen_for(scene, FACE_PLAIN, dim, ALIGN_LEFT), take_line(scene, &room, 16),
                   "None.");
    for (int i = scene->state->warnings_skipped;
         i < details->warning_count && room.height > scaled(scene, 32); i++) {
        write_line(
            pen_for(scene, FACE_BOLD, details->warnings[i].is_hint ? blue : amber, ALIGN_LEFT),
            take_line(scene, &room, 17), details->warnings[i].heading);
        const int height = write_paragraph(pen_for(scene, FACE_PLAIN, bright, ALIGN_LEFT), room,
                                           details->warnings[i].message);
        take_line(scene, &room, (float)height / scene->layout->zoom + 7);
    }
}

static void paint_glyph(const struct scene *scene, struct box area, int slot)
{
    const int pitch = scaled(scene, 5);
    const int size = SDL_max(1, pitch - 1);
    for (int y = 0; y < CELL_DOTS_Y; y++) {
        for (int x = 0; x < CELL_DOTS_X; x++) {
            const bool lit = scene->panel->details.glyphs[slot][y] >> (CELL_DOTS_X - 1 - x) & 1;
            paint_box(scene->surface,
                      (struct box){area.x + x * pitch, area.y + y * pitch, size, size},
                      lit ? bright : rule, 1);
        }
    }
    write_line(
        pen_for(scene, FACE_TINY, dim, ALIGN_CENTRE),
        (struct box){area.x, area.y + CELL_DOTS_Y * pitch, CELL_DOTS_X * pitch, scaled(scene, 16)},
        (char[]){(char)('0' + slot), '\0'});
}

static void paint_glyphs_and_buffer(const struct scene *scene, struct box room)
{
    enum { ACROSS = PANEL_GLYPHS / 2 };
    const int fill = scene->panel->details.buffer_fill;
    const int size = scene->panel->details.buffer_size;
    write_heading(scene, &room, "CUSTOM CHARACTERS");
    for (int row = 0; row < 2; row++) {
        const struct box line = take_line(scene, &room, 64);
        for (int i = 0; i < ACROSS; i++)
            paint_glyph(scene, (struct box){line.x + i * scaled(scene, 37), line.y, 0, 0},
                        row * ACROSS + i);
    }
    char text[40];
    snprintf(text, sizeof text, "BUFFER: %d OF %d", fill, size);
    write_heading(scene, &room, text);
    struct box bar = take_line(scene, &room, 10);
    paint_box(scene->surface, bar, rule, 1);
    bar.width = bar.width * fill / size;
    paint_box(scene->surface, bar, fill < size ? green : amber, 1);
}

void paint_inspector(const struct scene *scene)
{
    const struct box pane = scene->layout->inspector;
    const struct box room = box_grow(pane, -scaled(scene, 14), -scaled(scene, 6));
    const int gap = scaled(scene, 20);
    const int side = scaled(scene, 136);
    const int half = (room.width - side - 2 * gap) / 2;
    paint_box(scene->surface, pane, (struct rgb){24, 26, 31}, 1);
    paint_box(scene->surface, (struct box){pane.x, pane.y, pane.width, 1}, rule, 1);
    paint_history(scene, (struct box){room.x, room.y, half, room.height});
    paint_warnings(scene, (struct box){room.x + half + gap, room.y, half, room.height});
    paint_glyphs_and_buffer(scene,
                            (struct box){room.x + room.width - side, room.y, side, room.height});
}
