#include "emu/window/input.h"

#include <unistd.h>

#include "emu/base/message.h"

/* Letting go is `press`, which first finishes the debounce time, so the quickest click counts. */
static void set_holders(struct input *input, int key, unsigned holders)
{
    const int columns = input->panel->key_columns;
    if ((holders != 0) != (input->holders[key] != 0))
        feed_send(input->feed, "%s r%dc%d", holders ? "hold" : "press", key / columns + 1,
                  key % columns + 1);
    input->holders[key] = holders;
}

static void let_go(struct input *input, unsigned holders)
{
    for (int key = 0; key < input->panel->key_count; key++)
        set_holders(input, key, input->holders[key] & ~holders);
}

void input_release_all(struct input *input)
{
    let_go(input, BY_MOUSE | BY_KEYBOARD);
}

static void toggle_power(const struct input *input)
{
    feed_send(input->feed, "power %s", input->panel->switches.power ? "off" : "on");
}

static void click(struct input *input, SDL_Point point)
{
    const struct layout *layout = &input->view->layout;
    for (int key = 0; key < input->panel->key_count; key++)
        if (box_holds(layout->keys[key], point.x, point.y))
            set_holders(input, key, input->holders[key] | BY_MOUSE);
    if (box_holds(layout->power, point.x, point.y))
        toggle_power(input);
    if (box_holds(layout->override, point.x, point.y))
        feed_send(input->feed, "jumper override %s",
                  input->panel->switches.override ? "off" : "on");
}

static void take_screenshot(struct input *input)
{
    char path[64];
    int number = 0;
    do
        snprintf(path, sizeof path, "orbemu-%s-%d.png", input->panel->model, ++number);
    while (access(path, F_OK) == 0);
    struct problem problem;
    if (view_save(input->view, path, &problem))
        snprintf(input->message, sizeof input->message, "saved %s", path);
    else
        snprintf(input->message, sizeof input->message, "%.150s", problem.text);
    say("%s", input->message);
}

static int key_with_code(const struct panel *panel, SDL_Keycode code)
{
    for (int key = 0; key < panel->key_count; key++)
        if (panel->keys[key].code == code)
            return key;
    return -1;
}

static void type(struct input *input, SDL_Keysym typed)
{
    const int capital = typed.sym < 0x80 ? key_with_code(input->panel, SDL_toupper(typed.sym)) : -1;
    const int key = capital >= 0 ? capital : key_with_code(input->panel, typed.sym);
    input->message[0] = '\0';
    if (typed.sym == SDLK_F2) {
        view_toggle_inspector(input->view);
    } else if (typed.sym == SDLK_F12) {
        take_screenshot(input);
    } else if (typed.sym == SDLK_p && (typed.mod & KMOD_CTRL)) {
        toggle_power(input);
    } else if (key >= 0 && !(typed.mod & (KMOD_CTRL | KMOD_ALT | KMOD_GUI))) {
        input->typed_with[key] = typed.scancode;
        set_holders(input, key, input->holders[key] | BY_KEYBOARD);
    }
}

static void stop_typing(struct input *input, SDL_Scancode scancode)
{
    for (int key = 0; key < input->panel->key_count; key++)
        if (input->typed_with[key] == scancode)
            set_holders(input, key, input->holders[key] & ~(unsigned)BY_KEYBOARD);
}

void input_handle(struct input *input, const SDL_Event *event)
{
    if (event->type == SDL_MOUSEBUTTONDOWN && event->button.button == SDL_BUTTON_LEFT) {
        click(input, view_pixel(input->view, event->button.x, event->button.y));
    } else if (event->type == SDL_MOUSEBUTTONUP && event->button.button == SDL_BUTTON_LEFT) {
        let_go(input, BY_MOUSE);
    } else if (event->type == SDL_MOUSEMOTION) {
        input->pointer = view_pixel(input->view, event->motion.x, event->motion.y);
        input->points = true;
        input->message[0] = '\0';
    } else if (event->type == SDL_KEYDOWN && !event->key.repeat) {
        type(input, event->key.keysym);
    } else if (event->type == SDL_KEYUP) {
        stop_typing(input, event->key.keysym.scancode);
    } else if (event->type == SDL_WINDOWEVENT &&
               event->window.event == SDL_WINDOWEVENT_FOCUS_LOST) {
        input_release_all(input);
    } else if (event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_LEAVE) {
        input->points = false;
    }
}

void input_describe(const struct input *input, char *note, size_t size)
{
    const struct layout *layout = &input->view->layout;
    const SDL_Point point = input->pointer;
    snprintf(note, size, "%s", input->message);
    if (note[0] || !input->points || !box_holds(layout->dots, point.x, point.y))
        return;
    const int column = (point.x - layout->dots.x) / layout->cell_pitch;
    const int row = (point.y - layout->dots.y) / layout->line_pitch;
    const int code = input->panel->codes[row][column];
    snprintf(note, size, "column %d, row %d: code 0x%02X (%d)", column + 1, row + 1, code, code);
}
