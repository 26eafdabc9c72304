#include "emu/window/view.h"

#include <math.h>

enum { FULL_HD_HEIGHT = 1080 };

bool view_prepare(struct window_view *view, struct problem *problem)
{
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    const char *driver = SDL_Init(SDL_INIT_VIDEO) == 0 ? SDL_GetCurrentVideoDriver() : NULL;
    /* With no display SDL falls back on a driver that shows nothing. */
    if (!driver ||
        (!getenv("SDL_VIDEODRIVER") && (!strcmp(driver, "offscreen") || !strcmp(driver, "dummy"))))
        return FAIL(problem,
                    "there is no display to open a window on; check DISPLAY or WAYLAND_DISPLAY, "
                    "or use --view terminal or --view none");
    if (strcmp(driver, "x11") == 0)
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0"); /* OpenGL would redraw everything */
    return lettering_open(&view->lettering, problem);
}

/* X11 does not scale for HiDPI, so a very tall screen gets a window to match. */
static float first_zoom(struct box natural)
{
    SDL_Rect screen = {0, 0, 1920, FULL_HD_HEIGHT};
    SDL_GetDisplayUsableBounds(0, &screen);
    const float wanted = fmaxf(1, floorf(2 * (float)screen.h / FULL_HD_HEIGHT + 0.3F) / 2);
    return fminf(wanted, 0.96F * fminf((float)screen.w / (float)natural.width,
                                       (float)screen.h / (float)natural.height));
}

bool view_open(struct window_view *view, const struct panel *panel, struct problem *problem)
{
    const struct box natural = layout_natural_size(panel, false);
    const float zoom = first_zoom(natural);
    char *title = must_format("%s - orbemu", panel->model);
    view->window = SDL_CreateWindow(
        title, SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED, (int)(zoom * (float)natural.width),
        (int)(zoom * (float)natural.height), SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    free(title);
    if (!view->window)
        return FAIL(problem, "cannot open a window: %s; try --view terminal", SDL_GetError());
    SDL_SetWindowMinimumSize(view->window, natural.width / 2, natural.height / 2);
    /* Elsewhere a window's own surface has a pixel for each point, and is blurred when scaled. */
    if (strcmp(SDL_GetCurrentVideoDriver(), "x11") != 0)
        view->renderer = SDL_CreateRenderer(view->window, -1, 0);
    return true;
}

static bool lay_out(struct window_view *view, struct scene scene, SDL_Point size)
{
    SDL_FreeSurface(view->desk);
    SDL_FreeSurface(view->canvas);
    view->desk = SDL_CreateRGBSurfaceWithFormat(0, size.x, size.y, 32, CANVAS_FORMAT);
    view->canvas = SDL_CreateRGBSurfaceWithFormat(0, size.x, size.y, 32, CANVAS_FORMAT);
    if (view->texture)
        SDL_DestroyTexture(view->texture);
    view->texture = view->renderer ? SDL_CreateTexture(view->renderer, CANVAS_FORMAT,
                                                       SDL_TEXTUREACCESS_STREAMING, size.x, size.y)
                                   : NULL;
    if (!view->desk || !view->canvas || (view->renderer && !view->texture))
        return false;
    layout_fit(&view->layout, scene.panel, view->inspecting, size.x, size.y);
    lettering_zoom(&view->lettering, view->layout.zoom);
    scene.surface = view->desk;
    paint_desk(&scene);
    SDL_BlitSurface(view->desk, NULL, view->canvas, NULL);
    return true;
}

/* The parts that have been repainted since the screen was last brought up to date. */
struct damage {
    SDL_Rect parts[PANEL_KEYS + FRAME_ROWS + 3];
    int count;
};

/* If the part has changed, wipes it, limits painting to it and returns true. */
static bool begin_part(struct window_view *view, struct damage *damage, struct box box,
                       bool changed)
{
    const SDL_Rect wanted = rect_of(box);
    if ((!changed && !view->needs_layout) || !SDL_SetClipRect(view->canvas, &wanted))
        return false;
    SDL_Rect part = damage->parts[damage->count++] = view->canvas->clip_rect;
    SDL_BlitSurface(view->desk, &view->canvas->clip_rect, view->canvas, &part);
    return true;
}

static bool cell_has_changed(const struct window_view *view, const struct scene *scene, int column,
                             int row)
{
    for (int y = 0; y < CELL_DOTS_Y; y++)
        for (int x = 0; x < CELL_DOTS_X; x++)
            if (frame_driven_dot(&view->drawn.frame, column, row, x, y,
                                 view->drawn_state.block_lit) !=
                frame_driven_dot(&scene->panel->frame, column, row, x, y, scene->state->block_lit))
                return true;
    return false;
}

static struct box changed_part_of_row(const struct window_view *view, const struct scene *scene,
                                      int row)
{
    const int reach = glass_reach(&view->layout);
    const SDL_Rect glass = rect_of(view->layout.glass);
    SDL_Rect part = {0};
    for (int column = 0; column < scene->panel->frame.columns; column++) {
        const SDL_Rect cell =
            rect_of(box_grow(layout_cell(&view->layout, column, row), reach, reach));
        if (cell_has_changed(view, scene, column, row))
            SDL_UnionRect(&part, &cell, &part);
    }
    if (!SDL_IntersectRect(&part, &glass, &part))
        return (struct box){0};
    return (struct box){part.x, part.y, part.w, part.h};
}

static void repaint_glass(struct window_view *view, const struct scene *scene,
                          struct damage *damage)
{
    const struct frame *old = &view->drawn.frame;
    const struct frame *new = &scene->panel->frame;
    const bool relit = old->light != new->light || old->brightness != new->brightness ||
                       old->contrast != new->contrast ||
                       memcmp(old->tint, new->tint, sizeof old->tint) != 0;
    struct scene on_desk = *scene;
    on_desk.surface = view->desk;
    if (relit || view->needs_layout)
        paint_backlight(&on_desk);
    if (begin_part(view, damage, view->layout.glass, relit)) {
        paint_glass(scene);
        return;
    }
    for (int row = 0; row < new->rows; row++)
        if (begin_part(view, damage, changed_part_of_row(view, scene, row), true))
            paint_glass(scene);
}

#define CHANGED(member)                                                                            \
    (memcmp((const char *)&view->drawn.member, (const char *)&scene->panel->member,                \
            sizeof view->drawn.member) != 0)

static void repaint(struct window_view *view, const struct scene *scene, struct damage *damage)
{
    const struct layout *layout = &view->layout;
    const struct view_state *old = &view->drawn_state;
    const struct view_state *new = scene->state;
    repaint_glass(view, scene, damage);
    for (int key = 0; key < scene->panel->key_count; key++)
        if (begin_part(view, damage, layout->keys[key], CHANGED(keys[key])))
            paint_key(scene, key);
    if (begin_part(view, damage, layout->controls,
                   CHANGED(switches) || old->receiving != new->receiving ||
                       old->transmitting != new->transmitting))
        paint_controls(scene);
    if (begin_part(view, damage, layout->status,
                   CHANGED(status) || strcmp(old->note, new->note) != 0))
        paint_status(scene);
    if (begin_part(view, damage, layout->inspector,
                   CHANGED(details) || old->is_paused != new->is_paused ||
                       old->history_skipped != new->history_skipped ||
                       old->warnings_skipped != new->warnings_skipped))
        paint_inspector(scene);
}

static bool find_size(const struct window_view *view, SDL_Point *size)
{
    if (view->renderer)
        return SDL_GetRendererOutputSize(view->renderer, &size->x, &size->y) == 0;
    const SDL_Surface *screen = SDL_GetWindowSurface(view->window);
    *size = screen ? (SDL_Point){screen->w, screen->h} : *size;
    return screen != NULL;
}

static void present(const struct window_view *view, const struct damage *damage)
{
    for (const SDL_Rect *part = damage->parts; part < damage->parts + damage->count; part++) {
        if (view->renderer)
            SDL_UpdateTexture(view->texture, part, pixel_at(view->canvas, part->x, part->y),
                              view->canvas->pitch);
        else
            SDL_BlitSurface(view->canvas, part, SDL_GetWindowSurface(view->window),
                            &(SDL_Rect){part->x, part->y, 0, 0});
    }
    if (view->renderer) {
        SDL_RenderCopy(view->renderer, view->texture, NULL, NULL);
        SDL_RenderPresent(view->renderer);
    } else {
        SDL_UpdateWindowSurfaceRects(view->window, damage->parts, damage->count);
    }
}

bool view_update(struct window_view *view, const struct panel *panel,
                 const struct view_state *state, struct problem *problem)
{
    SDL_Point size = {0};
    const bool has_size = find_size(view, &size);
    struct scene scene = {NULL, panel, state, &view->layout, &view->lettering};
    if (!view->canvas || size.x != view->canvas->w || size.y != view->canvas->h)
        view->needs_layout = true;
    if (!has_size || (view->needs_layout && !lay_out(view, scene, size)))
        return FAIL(problem, "cannot draw the window: %s", SDL_GetError());
    struct damage damage = {0};
    scene.surface = view->canvas;
    repaint(view, &scene, &damage);
    if (view->needs_layout || view->needs_showing)
        damage = (struct damage){{{0, 0, size.x, size.y}}, 1};
    if (damage.count)
        present(view, &damage);
    memcpy(&view->drawn, panel, sizeof *panel);
    view->drawn_state = *state;
    view->needs_layout = view->needs_showing = false;
    return true;
}

static void keep_on_screen(SDL_Window *window, int height)
{
    SDL_Rect screen;
    SDL_Point corner;
    SDL_GetWindowPosition(window, &corner.x, &corner.y);
    if (SDL_GetDisplayUsableBounds(SDL_GetWindowDisplayIndex(window), &screen) == 0 &&
        corner.y + height > screen.y + screen.h)
        SDL_SetWindowPosition(window, corner.x, SDL_max(screen.y, screen.y + screen.h - height));
}

/* The window grows by the pane's height, so that the module keeps its size. */
void view_toggle_inspector(struct window_view *view)
{
    int width = 0;
    int height = 0;
    SDL_GetWindowSize(view->window, &width, &height);
    const int before = layout_natural_size(&view->drawn, view->inspecting).height;
    view->inspecting = !view->inspecting;
    const int after = layout_natural_size(&view->drawn, view->inspecting).height;
    height = (height * after + before / 2) / before;
    if (!(SDL_GetWindowFlags(view->window) & (SDL_WINDOW_MAXIMIZED | SDL_WINDOW_FULLSCREEN))) {
        SDL_SetWindowSize(view->window, width, height);
        keep_on_screen(view->window, height);
    }
    view->needs_layout = true;
}

SDL_Point view_pixel(const struct window_view *view, int x, int y)
{
    int width = 1;
    int height = 1;
    SDL_GetWindowSize(view->window, &width, &height);
    return (SDL_Point){x * view->canvas->w / width, y * view->canvas->h / height};
}

bool view_save(const struct window_view *view, const char *path, struct problem *problem)
{
    struct image image = {0};
    image_resize(&image, view->canvas->w, view->canvas->h);
    for (int y = 0; y < image.height; y++)
        for (int x = 0; x < image.width; x++)
            *image_at(&image, x, y) = color_of(*pixel_at(view->canvas, x, y));
    const bool ok = png_save(path, &image, problem);
    image_free(&image);
    return ok;
}

void view_close(struct window_view *view)
{
    SDL_FreeSurface(view->desk);
    SDL_FreeSurface(view->canvas);
    if (view->renderer)
        SDL_DestroyRenderer(view->renderer);
    if (view->window)
        SDL_DestroyWindow(view->window);
    lettering_close(&view->lettering);
    SDL_Quit();
}
