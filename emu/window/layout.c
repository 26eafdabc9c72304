#include "emu/window/layout.h"

#include <math.h>

/* The design, in pixels at a zoom of 1. */
enum {
    MARGIN = 26,
    GLASS_MARGIN = 15,
    BEZEL = 19,
    BOARD_X = 42,
    BOARD_Y = 25,
    KEY_WIDTH = 52,
    KEY_HEIGHT = 40,
    KEY_GAP = 7,
    PLATE_MARGIN = 14,
    GROUP_HEIGHT = 58,
    SWITCH_WIDTH = 76,
    LAMP_WIDTH = 44,
    GROUP_GAP = 22,
    STACK_HEIGHT = 3 * GROUP_HEIGHT + 2 * GROUP_GAP + 2 * PLATE_MARGIN + 10,
    INSPECTOR_HEIGHT = 236,
    STATUS_HEIGHT = 30,
    NARROWEST = 760,
    FRAME_X = GLASS_MARGIN + BEZEL + BOARD_X,
    FRAME_Y = GLASS_MARGIN + BEZEL + BOARD_Y,
};

static int larger(int a, int b)
{
    return a > b ? a : b;
}

static int rounded(float value)
{
    return (int)lroundf(value);
}

int layout_scale(const struct layout *layout, float length)
{
    return larger(1, rounded(length * layout->zoom));
}

struct box layout_cell(const struct layout *layout, int column, int row)
{
    return (struct box){layout->dots.x + column * layout->cell_pitch,
                        layout->dots.y + row * layout->line_pitch,
                        CELL_DOTS_X * layout->dot_pitch_x, CELL_DOTS_Y * layout->dot_pitch_y};
}

static void size_dots(struct layout *layout, const struct panel *panel, int pitch)
{
    const struct optics *optics = &panel->optics;
    const float scale = (float)pitch / (float)optics->dot_pitch_x;
    layout->dot_pitch_x = pitch;
    layout->dot_pitch_y = rounded(scale * (float)optics->dot_pitch_y);
    layout->cell_pitch =
        larger(rounded(scale * (float)optics->cell_pitch), CELL_DOTS_X * pitch + 1);
    /* The gap between rows is scaled by itself, so that rounding the dots does not eat it. */
    layout->line_pitch =
        CELL_DOTS_Y * layout->dot_pitch_y +
        larger(rounded(scale * (float)(optics->line_pitch - CELL_DOTS_Y * optics->dot_pitch_y)), 1);
    const struct box last = layout_cell(layout, panel->frame.columns - 1, panel->frame.rows - 1);
    layout->dots.width = last.x + last.width - layout->dots.x;
    layout->dots.height = last.y + last.height - layout->dots.y;
}

/* A small module is shown larger than life, so that it still fills the window. */
static int natural_pitch(const struct panel *panel)
{
    return rounded((float)panel->optics.dot_pitch_x *
                   (panel->frame.columns > 20 ? 0.0062F : 0.0095F));
}

static struct box keypad_size(const struct panel *panel)
{
    if (panel->key_count == 0)
        return (struct box){0};
    return (struct box){0, 0,
                        panel->keypad_width * (KEY_WIDTH + KEY_GAP) - KEY_GAP + 2 * PLATE_MARGIN,
                        panel->keypad_height * (KEY_HEIGHT + KEY_GAP) - KEY_GAP + 2 * PLATE_MARGIN};
}

/* Its three groups are stacked beside a keypad, and side by side where there is none. */
static struct box controls_size(const struct panel *panel)
{
    const int switches = (2 + panel->switches.has_override) * SWITCH_WIDTH;
    const int gpos = panel->gpo_count * LAMP_WIDTH;
    if (panel->key_count)
        return (struct box){0, 0, larger(switches, gpos) + 2 * PLATE_MARGIN,
                            larger(keypad_size(panel).height, STACK_HEIGHT)};
    return (struct box){0, 0, switches + 2 * LAMP_WIDTH + gpos + 2 * GROUP_GAP + 2 * PLATE_MARGIN,
                        GROUP_HEIGHT + PLATE_MARGIN};
}

static int lower_width(const struct panel *panel)
{
    return controls_size(panel).width + (panel->key_count ? keypad_size(panel).width + MARGIN : 0);
}

struct box layout_natural_size(const struct panel *panel, bool inspecting)
{
    struct layout layout = {0};
    size_dots(&layout, panel, natural_pitch(panel));
    const int width = larger(layout.dots.width + 2 * FRAME_X, lower_width(panel)) + 2 * MARGIN;
    const int height = layout.dots.height + 2 * FRAME_Y + controls_size(panel).height + 3 * MARGIN;
    return (struct box){0, 0, larger(width, NARROWEST),
                        height + STATUS_HEIGHT + (inspecting ? INSPECTOR_HEIGHT : 0)};
}

/* A box of the design, placed from a corner that is in pixels already. */
static struct box scale_into(const struct layout *layout, struct box corner, struct box design)
{
    return (struct box){corner.x + rounded((float)design.x * layout->zoom),
                        corner.y + rounded((float)design.y * layout->zoom),
                        layout_scale(layout, (float)design.width),
                        layout_scale(layout, (float)design.height)};
}

static void place_group(const struct layout *layout, struct box *boxes, int count, struct box *next,
                        const struct panel *panel)
{
    const bool stacked = panel->key_count > 0;
    const int start = stacked ? (controls_size(panel).width - count * next->width) / 2 : next->x;
    for (int i = 0; i < count; i++)
        boxes[i] =
            scale_into(layout, layout->controls,
                       (struct box){start + i * next->width, next->y, next->width, next->height});
    next->x += count * next->width + GROUP_GAP;
    next->y += stacked ? GROUP_HEIGHT + GROUP_GAP : 0;
}

static void place_controls(struct layout *layout, const struct panel *panel)
{
    struct box next = {PLATE_MARGIN, panel->key_count ? PLATE_MARGIN + 5 : PLATE_MARGIN / 2,
                       SWITCH_WIDTH, GROUP_HEIGHT};
    struct box group[3] = {{0}};
    place_group(layout, group, 2 + panel->switches.has_override, &next, panel);
    layout->power = group[0];
    layout->cable = group[1];
    layout->override = group[2];
    next.width = LAMP_WIDTH;
    place_group(layout, group, 2, &next, panel);
    layout->receive = group[0];
    layout->transmit = group[1];
    place_group(layout, layout->gpos, panel->gpo_count, &next, panel);
}

static void place_lower_row(struct layout *layout, const struct panel *panel, int width, int top)
{
    const struct box corner = {(width - layout_scale(layout, (float)lower_width(panel))) / 2, top,
                               0, 0};
    struct box controls = controls_size(panel);
    controls.x = lower_width(panel) - controls.width;
    layout->controls = scale_into(layout, corner, controls);
    place_controls(layout, panel);
    if (panel->key_count)
        layout->keypad = scale_into(layout, corner, keypad_size(panel));
    for (int key = 0; key < panel->key_count; key++)
        if (panel->keys[key].column >= 0)
            layout->keys[key] = scale_into(
                layout, corner,
                (struct box){PLATE_MARGIN + panel->keys[key].column * (KEY_WIDTH + KEY_GAP),
                             PLATE_MARGIN + panel->keys[key].row * (KEY_HEIGHT + KEY_GAP),
                             KEY_WIDTH, KEY_HEIGHT});
}

static void place_module(struct layout *layout, int width, int top)
{
    const int glass = layout_scale(layout, GLASS_MARGIN);
    const int bezel = layout_scale(layout, BEZEL);
    layout->dots.x = (width - layout->dots.width) / 2;
    layout->dots.y = top + layout_scale(layout, FRAME_Y);
    layout->glass = box_grow(layout->dots, glass, glass);
    layout->bezel = box_grow(layout->glass, bezel, bezel);
    layout->board =
        box_grow(layout->bezel, layout_scale(layout, BOARD_X), layout_scale(layout, BOARD_Y));
}

void layout_fit(struct layout *layout, const struct panel *panel, bool inspecting, int width,
                int height)
{
    const struct box natural = layout_natural_size(panel, inspecting);
    *layout = (struct layout){
        .zoom = fminf((float)width / (float)natural.width, (float)height / (float)natural.height)};
    size_dots(layout, panel, larger(1, (int)(layout->zoom * (float)natural_pitch(panel) + 0.1F)));
    const int status = layout_scale(layout, STATUS_HEIGHT);
    const int inspector = inspecting ? layout_scale(layout, INSPECTOR_HEIGHT) : 0;
    layout->status = (struct box){0, height - status, width, status};
    layout->inspector = (struct box){0, height - status - inspector, width, inspector};
    const int module = layout->dots.height + 2 * layout_scale(layout, FRAME_Y);
    const int gap = layout_scale(layout, MARGIN);
    const int top = (layout->inspector.y - module - gap -
                     layout_scale(layout, (float)controls_size(panel).height)) /
                    2;
    place_module(layout, width, top);
    place_lower_row(layout, panel, width, top + module + gap);
}
