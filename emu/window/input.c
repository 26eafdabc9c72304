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
    if (box_holds(layout->cable, point.x, point.y))
        feed_send(input->feed, "%s", input->panel->switches.plugged ? "unplug" : "plug");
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
        if (panel->keys[key].code == code && panel->keys[key].column >= 0)
            return key;
    return -1;
}

static int key_with_name(const struct panel *panel, SDL_Keycode typed)
{
    static const struct {
        SDL_Keycode typed;
        const char *name;
    } names[] = {{SDLK_UP, "Up"},         {SDLK_DOWN, "Down"},    {SDLK_LEFT, "Left"},
                 {SDLK_RIGHT, "Right"},   {SDLK_RETURN, "Enter"}, {SDLK_KP_ENTER, "Enter"},
                 {SDLK_ESCAPE, "Escape"}, {SDLK_ESCAPE, "Esc"}};
    for (int i = 0; i < COUNT_OF(names); i++)
        for (int key = 0; names[i].typed == typed && key < panel->key_count; key++)
            if (SDL_strcasecmp(panel->keys[key].name, names[i].name) == 0)
                return key;
    return -1;
}

/* A layout without Latin letters has them where the US layout does. 0 for a key whose character
 * depends on Shift, which only the text that follows can tell. */
static int plain_character(SDL_Keysym typed)
{
    const bool is_foreign = typed.sym >= 0x370 || typed.sym == SDLK_UNKNOWN;
    if (typed.sym < ' ' + 1 && typed.sym > 0)
        return typed.sym;
    if (typed.sym >= 'a' && typed.sym <= 'z')
        return typed.sym;
    if (is_foreign && typed.scancode >= SDL_SCANCODE_A && typed.scancode <= SDL_SCANCODE_Z)
        return 'a' + (int)(typed.scancode - SDL_SCANCODE_A);
    if (typed.scancode >= SDL_SCANCODE_KP_1 && typed.scancode <= SDL_SCANCODE_KP_0)
        return '0' + (int)(typed.scancode - SDL_SCANCODE_KP_1 + 1) % 10;
    return typed.sym == SDLK_KP_ENTER ? '\r' : 0;
}

static void hold_typed(struct input *input, int key, SDL_Scancode scancode)
{
    if (key < 0)
        return;
    input->typed_with[key] = scancode;
    set_holders(input, key, input->holders[key] | BY_KEYBOARD);
}

static void type_on_keypad(struct input *input, SDL_Keysym typed)
{
    const int character = plain_character(typed);
    int key = key_with_name(input->panel, typed.sym);
    if (key < 0 && character)
        key = key_with_code(input->panel, SDL_toupper(character));
    if (key < 0 && character)
        key = key_with_code(input->panel, character);
    input->awaits_text = key < 0 && !character ? typed.scancode : SDL_SCANCODE_UNKNOWN;
    hold_typed(input, key, typed.scancode);
}

/* What is being read must stand still, so going back in the history pauses it. */
static void scroll(struct input *input, bool in_warnings, int up)
{
    const struct panel_details *details = &input->panel->details;
    if (!input->view->inspecting)
        return;
    if (in_warnings)
        input->warnings_skipped =
            SDL_max(0, SDL_min(input->warnings_skipped - up, details->warning_count - 1));
    else
        input->history_skipped =
            SDL_max(0, SDL_min(input->history_skipped + 3 * up, details->history_count - 1));
    input->is_paused = input->is_paused || input->history_skipped > 0;
}

static void type(struct input *input, SDL_Keysym typed)
{
    input->message[0] = '\0';
    input->awaits_text = SDL_SCANCODE_UNKNOWN;
    if (typed.sym == SDLK_F2) {
        view_toggle_inspector(input->view);
    } else if (typed.sym == SDLK_F3) {
        input->is_paused = !input->is_paused;
        input->history_skipped = input->warnings_skipped = 0;
    } else if (typed.sym == SDLK_PAGEUP || typed.sym == SDLK_PAGEDOWN) {
        scroll(input, false, typed.sym == SDLK_PAGEUP ? 3 : -3);
    } else if (typed.sym == SDLK_F12) {
        take_screenshot(input);
    } else if (plain_character(typed) == 'p' && (typed.mod & KMOD_CTRL)) {
        toggle_power(input);
    } else if (!(typed.mod & (KMOD_CTRL | KMOD_LALT | KMOD_GUI))) {
        type_on_keypad(input, typed);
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
    } else if (event->type == SDL_TEXTINPUT) {
        if (input->awaits_text && !event->text.text[1])
            hold_typed(input, key_with_code(input->panel, event->text.text[0]), input->awaits_text);
        input->awaits_text = SDL_SCANCODE_UNKNOWN;
    } else if (event->type == SDL_MOUSEWHEEL) {
        scroll(input, input->pointer.x * 5 > input->view->canvas->w * 2, event->wheel.y);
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
