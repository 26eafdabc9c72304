/* Reads a run's scenes out of its film. */
#include "emu/tester/scenes/scenes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void sight_take(struct sight *sight, const struct excerpt *excerpt, const struct shot *shot)
{
    const struct device *device = film_show(excerpt->film, &shot->picture);
    const struct look *look = &shot->picture.look;
    const bool has_cursor = look->powered && look->column < device->model->columns;
    *sight = (struct sight){.glyphs = look->custom,
                            .underline = has_cursor && look->underline,
                            .block = has_cursor && look->block,
                            .column = look->column,
                            .row = look->row};
    for (int row = 0; row < device->model->rows; row++) {
        for (int column = 0; column < device->model->columns; column++) {
            const uint32_t character = device_character(device, column, row);
            sight->cells[row][column] =
                character == UNICODE_UNKNOWN
                    ? FIRST_CODED_CELL + (uint32_t)device_code(device, column, row)
                    : character;
        }
    }
    sight_mask(sight, excerpt->masks);
}

static struct scene scene_at(const struct excerpt *excerpt, int64_t number, const char *topic)
{
    const struct shot *shot = reel_at(&excerpt->film->reel, number);
    const struct moment since = later_moment(shot->since, excerpt->start);
    struct scene scene = {.time = since.time - excerpt->start.time,
                          .order = since.order,
                          .worked = shot->worked,
                          .shot = number};
    snprintf(scene.topic, sizeof scene.topic, "%s", topic);
    return scene;
}

/* The last whole one that was there at the start; or NO_SHOT if that has been cut. */
static int64_t first_shot(const struct excerpt *excerpt)
{
    const struct reel *reel = &excerpt->film->reel;
    for (int64_t number = reel->last_whole; number >= reel->first; number--)
        if (reel_at(reel, number)->is_whole &&
            !comes_before(excerpt->start, reel_at(reel, number)->since))
            return number;
    return NO_SHOT;
}

static bool is_before_end(const struct excerpt *excerpt, int64_t number)
{
    const struct reel *reel = &excerpt->film->reel;
    return number < reel->end && reel_at(reel, number)->since.time <= excerpt->end;
}

/* Screens */

bool is_barely_seen(const struct scene *screen, const struct excerpt *excerpt)
{
    const int64_t gaps = excerpt->film->camera.gaps;
    const int64_t stood = screen->stood;
    if (excerpt->has_no_host)
        return false;
    return stood < 2 * SHORTEST_SEEN || (stood >= gaps && stood < gaps + SHORTEST_SEEN) ||
           (stood < LONGEST_BLANK_GAP + SHORTEST_SEEN && sight_is_blank(screen->sight));
}

/* Takes over the screen. If it was not seen, the one before it may go on after it. */
static void add_screen(struct scenes *screens, struct scene screen)
{
    struct scene *last = screens->count ? &screens->each[screens->count - 1] : NULL;
    if (screen.stood >= SHORTEST_SEEN && !(last && same_scene(last, &screen))) {
        scenes_add(screens, screen);
        return;
    }
    if (last && screen.stood >= SHORTEST_SEEN)
        last->stood = screen.stood == NEVER ? NEVER : screen.time + screen.stood - last->time;
    free(screen.sight);
}

/* Repaints of one screen add up. */
static void gather_screens(struct scenes *screens, const struct excerpt *excerpt, int64_t first)
{
    const struct film *film = excerpt->film;
    struct scene screen = {0};
    for (int64_t number = first; is_before_end(excerpt, number) && screens->count <= MOST_SCENES;
         number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        struct sight sight;
        if (!shot->is_whole)
            continue;
        sight_take(&sight, excerpt, shot);
        if (!screen.sight || memcmp(screen.sight, &sight, sizeof sight) != 0) {
            if (screen.sight)
                add_screen(screens, screen);
            screen = scene_at(excerpt, number, SCREEN_TOPIC);
            screen.sight = memcpy(must_calloc(1, sizeof sight), &sight, sizeof sight);
        }
        const int64_t until = earlier(shot->until.time, excerpt->end) - excerpt->start.time;
        const bool is_final = shot->until.time == NEVER && !film->circumstances.is_live;
        screen.stood = is_final ? NEVER : until - screen.time;
        if (excerpt->has_no_host && comes_before(excerpt->start, shot->since))
            screen.stood = later(screen.stood, SHORTEST_SEEN);
    }
    if (screen.sight)
        add_screen(screens, screen);
}

/* Outputs */

struct output_list {
    struct output_value {
        char topic[16], value[16];
    } each[MAX_GPOS + FANS + 5];
    int count;
};

/* The topic has its number, unless that is 0. */
static char *add_output(struct output_list *list, const char *name, int number)
{
    struct output_value *output = &list->each[list->count++];
    snprintf(output->topic, sizeof output->topic, number ? "%s %d" : "%s", name, number);
    return output->value;
}

static void list_outputs(struct output_list *list, const struct device *device)
{
    static const char *const switches[] = {"off", "on"};
    const size_t size = sizeof list->each[0].value;
    const struct settings *settings = &device->settings;
    const bool has_leds = model_has(device->model, HAS_LEDS);
    list->count = 0;
    snprintf(add_output(list, "power", 0), size, "%s", switches[device->powered]);
    snprintf(add_output(list, "light", 0), size, "%s",
             switches[device->powered && settings->light]);
    snprintf(add_output(list, "brightness", 0), size, "%d", settings->brightness);
    snprintf(add_output(list, "contrast", 0), size, "%d", settings->contrast);
    snprintf(add_output(list, "rgb", 0), size, "%d %d %d", settings->rgb[0], settings->rgb[1],
             settings->rgb[2]);
    for (int i = 0; i < (has_leds ? LEDS : device->model->firmware->gpos); i++)
        snprintf(add_output(list, has_leds ? "led" : "gpo", i + 1), size, "%s",
                 has_leds ? device_led(device, i) : switches[device_gpo(device, i)]);
    for (int i = 0; i < FANS && model_has(device->model, HAS_FANS); i++)
        snprintf(add_output(list, "pwm", i + 1), size, "%d", device_duty(device, i));
}

/* What an output was at the start is no scene: only its changes are the host's doing. */
static void gather_outputs(struct scenes *scenes, const struct excerpt *excerpt, int64_t first)
{
    struct film *film = excerpt->film;
    const struct look *look = &reel_at(&film->reel, first)->picture.look;
    struct output_list before;
    struct output_list after;
    list_outputs(&before, film_show(film, &reel_at(&film->reel, first)->picture));
    for (int64_t number = first + 1; is_before_end(excerpt, number) && scenes->count <= MOST_SCENES;
         number++) {
        const struct shot *shot = reel_at(&film->reel, number);
        if ((!shot->is_whole && shot->cause != AT_A_STOP) ||
            same_outputs(look, &shot->picture.look))
            continue;
        list_outputs(&after, film_show(film, &shot->picture));
        for (int i = 0; i < after.count && comes_before(excerpt->start, shot->since); i++) {
            if (strcmp(before.each[i].value, after.each[i].value) == 0)
                continue;
            struct scene scene = scene_at(excerpt, number, after.each[i].topic);
            scene.text = must_strdup(after.each[i].value);
            scenes_add(scenes, scene);
        }
        before = after;
        look = &shot->picture.look;
    }
}

/* The whole */

static void gather_actions(struct scenes *scenes, const struct excerpt *excerpt,
                           const struct scenes *actions)
{
    for (int i = 0; i < actions->count; i++) {
        struct scene action = actions->each[i];
        if (comes_before((struct moment){action.time, action.order}, excerpt->start))
            continue;
        action.time -= excerpt->start.time;
        action.text = must_strdup(action.text);
        scenes_add(scenes, action);
    }
}

/* A shot's screen comes before its outputs. */
static int by_moment(const void *one, const void *other)
{
    const struct scene *a = one;
    const struct scene *b = other;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    return a->line - b->line;
}

/* Without times, a file cannot say that a screen was barely seen, and so leaves it out. */
static void drop_barely_seen(struct scenes *scenes, const struct excerpt *excerpt)
{
    int kept = 0;
    for (int i = 0; i < scenes->count; i++) {
        if (is_barely_seen(&scenes->each[i], excerpt))
            free(scenes->each[i].sight);
        else
            scenes->each[kept++] = scenes->each[i];
    }
    scenes->count = kept;
    scenes_mask(scenes, excerpt->masks);
}

bool scenes_gather(struct scenes *scenes, const struct excerpt *excerpt,
                   const struct scenes *actions, struct problem *problem)
{
    const struct film *film = excerpt->film;
    const int64_t first = first_shot(excerpt);
    *scenes = (struct scenes){.columns = film->device->model->columns,
                              .rows = film->device->model->rows,
                              .has_times = excerpt->has_times,
                              .length = excerpt->end - excerpt->start.time,
                              .worked = film->camera.worked};
    if (first != NO_SHOT) {
        gather_screens(scenes, excerpt, first);
        if (!excerpt->has_times && scenes->count <= MOST_SCENES)
            drop_barely_seen(scenes, excerpt);
        gather_outputs(scenes, excerpt, first);
        gather_actions(scenes, excerpt, actions);
    }
    if (first == NO_SHOT || scenes->count > MOST_SCENES || actions->count > MOST_SCENES)
        return FAIL(problem,
                    "the run is too long for one golden film, which can cover %d paintings and "
                    "hold %d changes; put another `expect film` earlier",
                    film->reel.capacity, MOST_SCENES);
    for (int i = 0; i < scenes->count; i++)
        scenes->each[i].line = i; /* which keeps equals in order */
    if (scenes->count > 0)
        qsort(scenes->each, (size_t)scenes->count, sizeof *scenes->each, by_moment);
    return true;
}
