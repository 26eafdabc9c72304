#include "emu/window/scene.h"

static const struct rgb black = {0, 0, 0};
static const struct rgb white = {255, 255, 255};
static const struct rgb gold = {226, 190, 104};
static const struct rgb dull_gold = {168, 130, 58};
static const struct rgb silkscreen = {214, 230, 220};

static struct box square_at(int x, int y, int radius)
{
    return (struct box){x - radius, y - radius, 2 * radius, 2 * radius};
}

static void paint_plated_hole(const struct scene *scene, int x, int y, float ring, float hole)
{
    paint_solid(scene->surface, square_at(x, y, scaled(scene, ring)), zoomed(scene, 99), gold,
                dull_gold);
    paint_solid(scene->surface, square_at(x, y, scaled(scene, hole)), zoomed(scene, 99),
                (struct rgb){8, 9, 11}, (struct rgb){34, 36, 41});
}

static void paint_usb_socket(const struct scene *scene)
{
    const struct box board = scene->layout->board;
    const struct box shell = {board.x - scaled(scene, 7),
                              board.y + board.height / 2 - scaled(scene, 17), scaled(scene, 40),
                              scaled(scene, 34)};
    paint_shadow(scene->surface, shell, zoomed(scene, 3), scaled(scene, 2), 0.6F);
    paint_solid(scene->surface, shell, zoomed(scene, 3), (struct rgb){226, 229, 233},
                (struct rgb){138, 143, 151});
    paint_box(scene->surface,
              (struct box){shell.x, shell.y + scaled(scene, 5), scaled(scene, 4),
                           shell.height - scaled(scene, 10)},
              black, 0.8F);
    write_line(pen_for(scene, FACE_TINY, (struct rgb){70, 74, 82}, ALIGN_CENTRE),
               (struct box){shell.x + scaled(scene, 4), shell.y, shell.width - scaled(scene, 4),
                            shell.height},
               "USB");
}

/* Four mounting holes, and the socket or header for power and data on the left. */
static void paint_holes(const struct scene *scene)
{
    const struct box board = scene->layout->board;
    const int inset = scaled(scene, 19);
    for (int corner = 0; corner < 4; corner++)
        paint_plated_hole(scene, corner % 2 ? board.x + board.width - inset : board.x + inset,
                          corner / 2 ? board.y + board.height - inset : board.y + inset, 11, 6.5F);
    if (scene->panel->has_usb)
        paint_usb_socket(scene);
    for (int pin = 0; pin < 4 && !scene->panel->has_usb; pin++) {
        const int y = board.y + board.height / 2 + scaled(scene, 8) * (2 * pin - 3);
        paint_box(scene->surface,
                  (struct box){board.x + inset, y - scaled(scene, 1), scaled(scene, 30),
                               2 * scaled(scene, 1)},
                  (struct rgb){60, 160, 104}, 0.55F);
        paint_plated_hole(scene, board.x + inset, y, 5.5F, 2.5F);
    }
}

static void paint_board(const struct scene *scene)
{
    const struct box board = scene->layout->board;
    const struct box bezel = scene->layout->bezel;
    const float radius = zoomed(scene, 7);
    struct box edge = board;
    edge.y += scaled(scene, 2.5F);
    paint_shadow(scene->surface, board, radius, scaled(scene, 7), 0.6F);
    paint_solid(scene->surface, edge, radius, black, (struct rgb){8, 44, 28});
    paint_solid(scene->surface, board, radius, (struct rgb){24, 112, 68}, (struct rgb){14, 84, 52});
    paint_holes(scene);
    const int below = bezel.y + bezel.height;
    write_line(pen_for(scene, FACE_BOLD, silkscreen, ALIGN_RIGHT),
               (struct box){bezel.x, below + scaled(scene, 1), bezel.width - scaled(scene, 4),
                            board.y + board.height - below},
               scene->panel->model);
}

static void paint_bezel(const struct scene *scene)
{
    const struct box bezel = scene->layout->bezel;
    const int line = scaled(scene, 1);
    const float radius = zoomed(scene, 5);
    paint_shadow(scene->surface, bezel, radius, scaled(scene, 2), 0.55F);
    paint_solid(scene->surface, bezel, radius, (struct rgb){92, 95, 101}, (struct rgb){10, 10, 12});
    paint_solid(scene->surface, box_grow(bezel, -line, -line), radius, (struct rgb){39, 40, 44},
                (struct rgb){19, 20, 22});
    paint_solid(scene->surface, box_grow(scene->layout->glass, scaled(scene, 3), scaled(scene, 3)),
                radius, black, (struct rgb){58, 60, 65});
}

static void paint_plate(const struct scene *scene, struct box plate)
{
    const float radius = zoomed(scene, 12);
    const int line = scaled(scene, 1);
    paint_shadow(scene->surface, plate, radius, scaled(scene, 5), 0.5F);
    paint_solid(scene->surface, plate, radius, (struct rgb){74, 78, 86}, (struct rgb){16, 17, 20});
    paint_solid(scene->surface, box_grow(plate, -line, -line), radius, (struct rgb){31, 33, 38},
                (struct rgb){23, 24, 28});
}

void paint_desk(const struct scene *scene)
{
    const struct box desk = {0, 0, scene->surface->w, scene->surface->h};
    const struct box board = scene->layout->board;
    paint_solid(scene->surface, box_grow(desk, 2, 2), 0, (struct rgb){58, 63, 72},
                (struct rgb){37, 40, 47});
    paint_shape(scene->surface, (struct shape){board, (float)board.height, white, white, 0.05F,
                                               (float)board.height});
    paint_board(scene);
    paint_bezel(scene);
    paint_plate(scene, scene->layout->controls);
    if (scene->panel->key_count)
        paint_plate(scene, scene->layout->keypad);
}
